//! Where a case's forecast errors come from.

use std::fmt;
use std::path::Path;

use super::pool::{self, Pool, Repeats};
use super::stream::Stream;
use super::{Context, Provenance, Scenarios, fitted, history, parametric};
use crate::input::limits;
use crate::input::settings::{Origin, Table};
use crate::{Input, Result};

/// Rows drawn together. Changing it changes every draw.
const BLOCK: usize = 4096;

struct Kind {
    keys: &'static [&'static str],
    read: fn(&Table, &Context) -> Result<Source>,
}

static KINDS: [(&str, &Kind); 6] = [
    ("normal", &Kind { keys: &parametric::KEYS, read: parametric::normal }),
    ("student_t", &Kind { keys: &parametric::STUDENT_KEYS, read: parametric::student }),
    ("uniform", &Kind { keys: &parametric::KEYS, read: parametric::uniform }),
    ("fitted", &Kind { keys: &fitted::KEYS, read: fitted::read }),
    ("history", &Kind { keys: &history::KEYS, read: history::read }),
    ("file", &Kind { keys: &pool::FILE_KEYS, read: pool::read_file }),
];

/// A continuous distribution of errors.
pub(super) trait Distribution: Send + Sync {
    /// Fills one column for each region. A row must not depend on how many follow it.
    fn fill(&self, stream: Stream, columns: &mut [&mut [f64]]);
}

pub(super) enum Source {
    Continuous(Box<dyn Distribution>),
    Recorded(Box<Pool>),
}

/// The `[errors]` table of a case, ready to draw from.
pub(crate) struct ErrorModel {
    kind: String,
    regions: usize,
    source: Source,
}

impl fmt::Debug for ErrorModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} errors of {} regions", self.kind, self.regions)
    }
}

pub(super) fn all_keys() -> Vec<&'static str> {
    KINDS.iter().flat_map(|(_, kind)| kind.keys).copied().collect()
}

fn kind(table: &Table) -> Result<&'static Kind> {
    let Some(kind) = table.get("kind") else {
        table.allow_only(&all_keys())?;
        return Err(table.origin.error("`errors.kind` is missing; add one like kind = \"normal\""));
    };
    let kind = kind.choice(&KINDS)?;
    table.allow_only(kind.keys).map(|()| kind)
}

impl ErrorModel {
    /// The checks that need neither the regions nor any file.
    pub(crate) fn check(table: &Table) -> Result<()> {
        kind(table).map(drop)
    }

    pub(crate) fn read(table: &Table, context: &Context) -> Result<Self> {
        let source = (kind(table)?.read)(table, context)?;
        Ok(Self { kind: table.require("kind", "")?.text()?.to_owned(), regions: context.regions.len(), source })
    }

    /// A sample is the first rows of the file, and validation takes those that follow.
    pub(crate) fn of_file(input: Input, context: &Context) -> Result<Self> {
        let origin = Origin::new(input.name(), Path::new(""));
        let pool = Pool::of_file(input, 1, origin, context)?;
        Ok(Self { kind: "file".into(), regions: context.regions.len(), source: Source::Recorded(Box::new(pool)) })
    }

    pub(super) fn of_history(pool: Pool) -> Self {
        Self { kind: "history".into(), regions: pool.errors.columns().len(), source: Source::Recorded(Box::new(pool)) }
    }

    pub(crate) fn kind(&self) -> &str {
        &self.kind
    }

    /// What reading its files had to say.
    pub(crate) fn notes(&self) -> &[String] {
        self.pool().map_or(&[], |pool| &pool.notes)
    }

    pub(crate) fn pool(&self) -> Option<&Pool> {
        if let Source::Recorded(pool) = &self.source { Some(pool) } else { None }
    }

    /// The sample of one repetition. A larger count extends a smaller one.
    pub(crate) fn draw(&self, seed: u64, repetition: u64, count: usize, repeats: Repeats) -> Result<Scenarios> {
        limits::check_sample(count, self.regions)?;
        let stream = Stream::training(seed, repetition);
        match &self.source {
            Source::Recorded(pool) => pool.draw(stream, count, repetition, repeats),
            Source::Continuous(distribution) => {
                let mut columns: Vec<Vec<f64>> = (0..self.regions).map(|_| vec![0.0; count]).collect();
                let mut blocks: Vec<_> = columns.iter_mut().map(|column| column.chunks_mut(BLOCK)).collect();
                for block in 0..count.div_ceil(BLOCK) {
                    let mut parts: Vec<&mut [f64]> = blocks.iter_mut().filter_map(Iterator::next).collect();
                    distribution.fill(stream.branch(block as u64), &mut parts);
                }
                Ok(Scenarios::from_checked(columns).described(Provenance::Distribution, Vec::new()))
            }
        }
    }

    /// How many scenarios there are, when they can run out.
    pub(crate) fn most_scenarios(&self) -> Option<usize> {
        self.pool().and_then(Pool::most_scenarios)
    }

    /// Up to `count` draws in blocks, independent of the sample `trained_on`.
    pub(crate) fn fresh(
        &self,
        seed: u64,
        repetition: u64,
        trained_on: &Scenarios,
        count: usize,
    ) -> impl Iterator<Item = Scenarios> + Send + use<'_> {
        let unused = self.pool().map(|pool| pool.unused(Stream::training(seed, repetition), trained_on));
        let count = unused.as_ref().map_or(count, |rows| count.min(rows.len()));
        let stream = Stream::validation(seed, repetition);
        (0..count).step_by(BLOCK).map(move |start| {
            let length = BLOCK.min(count - start);
            match &self.source {
                Source::Recorded(pool) => pool.errors.select(&unused.as_deref().unwrap_or_default()[start..][..length]),
                Source::Continuous(distribution) => {
                    let mut columns: Vec<Vec<f64>> = (0..self.regions).map(|_| vec![0.0; length]).collect();
                    let mut parts: Vec<&mut [f64]> = columns.iter_mut().map(Vec::as_mut_slice).collect();
                    distribution.fill(stream.branch((start / BLOCK) as u64), &mut parts);
                    Scenarios::from_checked(columns)
                }
            }
        })
    }
}
