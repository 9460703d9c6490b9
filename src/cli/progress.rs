//! The progress of a sweep: a bar on a terminal, plain lines in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::output;
use crate::experiment::Progress;

const STEPS: f64 = 1000.0;

/// Between plain lines.
const FIRST_GAP: Duration = Duration::from_secs(10);
const LAST_GAP: Duration = Duration::from_secs(600);

pub(super) struct Meter {
    cells: usize,
    started: Instant,
    bar: Option<ProgressBar>,
    next_line: Duration,
    /// The share done when it last moved, and the whole time that this suggested.
    forecast: (f64, Option<Duration>),
}

impl Meter {
    pub(super) fn new(cells: usize) -> Meter {
        let style = ProgressStyle::with_template("{bar:28.cyan} {wide_msg}").expect("a sound template");
        let bar = output::is_rich_terminal().then(|| ProgressBar::new(STEPS as u64).with_style(style));
        Meter { cells, started: Instant::now(), bar, next_line: Duration::from_secs(5), forecast: (0.0, None) }
    }

    pub(super) fn show(&mut self, progress: &Progress) {
        let (elapsed, is_done) = (self.started.elapsed(), progress.cells == self.cells);
        if progress.share > self.forecast.0 {
            self.forecast = (progress.share, Duration::try_from_secs_f64(elapsed.as_secs_f64() / progress.share).ok());
        }
        let mut line = format!("{}/{} cells in {:.1} s", progress.cells, self.cells, elapsed.as_secs_f64());
        if progress.failed > 0 {
            line += &format!(", {} failed", progress.failed);
        }
        let left = self.forecast.1.and_then(|whole| whole.checked_sub(elapsed));
        if let Some(left) = left.filter(|left| !is_done && left.as_secs() > 0) {
            line += &format!(", about {} left", HumanDuration(left));
        }
        match &self.bar {
            Some(bar) => {
                if !progress.notes.is_empty() {
                    bar.suspend(|| output::notes(&progress.notes));
                }
                bar.set_position((progress.share * STEPS).round() as u64);
                bar.set_message(line);
                if is_done {
                    bar.finish();
                }
            }
            None => {
                output::notes(&progress.notes);
                if is_done || elapsed >= self.next_line {
                    output::progress(line);
                    // Ever rarer, so that a week's log stays short.
                    self.next_line =
                        if is_done { Duration::MAX } else { elapsed + (elapsed / 10).clamp(FIRST_GAP, LAST_GAP) };
                }
            }
        }
    }
}
