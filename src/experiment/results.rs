//! The stored cells of a run, as rows.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::json;

use super::store::{StoredCase, StoredCombination};
use super::{Cell, Datum, Field, Record, Run, Store, parquet, save};
use crate::study::{COLUMNS, ColumnKind, Status};
use crate::{Column, Result, Table};

pub(crate) struct Results<'a> {
    pub run: &'a Run,
    pub store: &'a Store,
    /// In the manifest's order. Cells that are not stored yet are left out.
    pub rows: Vec<Row<'a>>,
    /// A note, when cells rest on inputs whose reading has since been corrected.
    pub outdated: Option<String>,
}

pub(crate) struct Row<'a> {
    pub cell: Cell,
    /// An index into the run's combinations.
    pub combination: usize,
    pub record: &'a Record,
    stored: &'a StoredCombination,
    case: &'a StoredCase,
    repetition: Datum,
}

impl Row<'_> {
    pub(crate) fn has_regions(&self) -> bool {
        !self.case.regions.is_empty()
    }

    /// Of its interval, in a backtest.
    pub(crate) fn start(&self) -> Option<i64> {
        self.stored.interval.map(|interval| interval.start)
    }

    pub(crate) fn get(&self, field: Field) -> &Datum {
        match field {
            Field::Axis(index) => &self.stored.values[index],
            Field::Repetition => &self.repetition,
            Field::Buses => &self.case.buses,
            Field::Outcome(index) => &self.record.values[index],
        }
    }
}

impl<'a> Results<'a> {
    pub(crate) const FILE: &'static str = "cells.parquet";

    pub(crate) fn gather(run: &'a Run, store: &'a Store) -> Self {
        let row = |(combination, cell): (usize, Cell)| {
            let stored: &StoredCombination = &run.combinations[combination];
            let (case, repetition) = (&run.cases[stored.case], Datum::Integer(cell.repetition as i64));
            Some(Row { cell, combination, record: store.get(cell)?, stored, case, repetition })
        };
        Self { run, store, rows: run.cells().filter_map(row).collect(), outdated: super::replay::outdated(run) }
    }

    pub(crate) fn count(&self, status: Status) -> usize {
        self.rows.iter().filter(|row| row.record.status() == status).count()
    }

    /// The words that mark a run with cells missing.
    pub(crate) fn partial(&self) -> Option<String> {
        let (done, planned) = (self.rows.len(), self.run.cell_count());
        (done < planned).then(|| format!("Partial run: {done} of {planned} cells are finished."))
    }

    /// What a table or a figure must say of itself, since it will be read without the report.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let in_doubt = Field::outcome("certificate_in_doubt");
        let doubted = self.rows.iter().filter(|row| *row.get(in_doubt) == Datum::Flag(true)).count();
        let doubt = (doubted > 0).then(|| {
            format!(
                "In {doubted} of the run's cells the scenarios are serially correlated, \
                 and the certificate may not hold."
            )
        });
        let outdated =
            self.outdated.as_ref().map(|_| "Some cells predate a correction; run the manifest again.".into());
        [self.partial(), doubt, outdated].into_iter().flatten().collect()
    }

    /// Such as `12 cells: 10 optimal, 2 infeasible`.
    pub(crate) fn tally(&self) -> String {
        let planned = self.run.cell_count();
        let counts = Status::ALL.map(|status| (self.count(status), status.name()));
        let counts = counts.into_iter().chain([(planned - self.rows.len(), "missing")]).filter(|(count, _)| *count > 0);
        let parts: Vec<_> = counts.map(|(count, status)| format!("{count} {status}")).collect();
        match planned {
            0 => "No cells to solve".into(),
            1 => format!("1 cell: {}", parts.join(", ")),
            _ => format!("{planned} cells: {}", parts.join(", ")),
        }
    }

    /// The case, role and SHA-256 of each input file.
    pub(crate) fn inputs(&self) -> BTreeSet<[&'a str; 3]> {
        let inputs = |stored: &'a StoredCombination| {
            let case = stored.values.first().and_then(Datum::text).unwrap_or_default();
            self.run.cases[stored.case].inputs.iter().map(move |(role, hash)| [case, role.as_str(), hash.as_str()])
        };
        self.run.combinations.iter().flat_map(inputs).collect()
    }

    /// The first failed or skipped cell of each combination, with its reason.
    pub(crate) fn unsettled(&self) -> Vec<String> {
        let mut rows: Vec<_> = self.rows.iter().filter(|row| !row.record.is_final()).collect();
        rows.dedup_by(|a, b| self.run.is_same_series(a.combination, b.combination));
        rows.sort_by_key(|row| row.record.status().name());
        let line = |Row { record, combination, .. }: &Row<'_>| {
            format!("{}: {}: {}", record.status().name(), self.run.describe(*combination), record.reason())
        };
        rows.into_iter().map(line).collect()
    }

    pub(crate) fn table(&self) -> Table {
        let column = |field: Field| {
            let cells = self.rows.iter().map(|row| row.get(field));
            (field.name(&self.run.axes).to_owned(), Datum::column(self.kind(field), cells))
        };
        let names = Column::Texts(self.rows.iter().map(|row| Some(row.cell.to_string())).collect());
        Table::new("cells", Field::all(&self.run.axes).map(column).chain([("cell".to_owned(), names)]).collect())
    }

    pub(crate) fn write_parquet(&self, folder: &Path) -> Result<()> {
        let authors = self.store.authors_of(self.rows.iter().map(|row| row.cell));
        let provenance = json!({
            "format": self.run.format,
            "complete": self.partial().is_none(),
            "manifest": self.run.manifest,
            "inputs": self.inputs(),
            "functions": self.run.functions,
            "computed_by": authors.iter().map(|(author, _)| author).collect::<Vec<_>>(),
        });
        save(&folder.join(Self::FILE), &parquet::encode(self.table(), Some(provenance.to_string()))?)
    }

    fn kind(&self, field: Field) -> ColumnKind {
        match field {
            Field::Axis(index) => {
                let values = self.run.combinations.iter().map(|combination| &combination.values[index]);
                let all = |test: fn(&Datum) -> bool| values.clone().all(|value| *value == Datum::Null || test(value));
                match self.run.axes[index].as_str() {
                    "case" | "method" => ColumnKind::Text,
                    "beta" => ColumnKind::Number,
                    _ if all(|value| matches!(value, Datum::Integer(_))) => ColumnKind::Integer,
                    _ if all(Datum::is_numeric) => ColumnKind::Number,
                    _ if all(|value| matches!(value, Datum::Flag(_))) => ColumnKind::Flag,
                    _ => ColumnKind::Text,
                }
            }
            Field::Repetition | Field::Buses => ColumnKind::Integer,
            Field::Outcome(index) => COLUMNS[index].kind,
        }
    }
}
