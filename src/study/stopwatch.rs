//! Booking a solve's time to its phases.

use super::solution::Seconds;
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(super) enum Phase {
    Load,
    Compress,
    Formulate,
    Solve,
    Support,
}

pub(super) struct Stopwatch {
    pub seconds: Seconds,
    lap_start: Instant,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { seconds: Seconds::default(), lap_start: Instant::now() }
    }

    /// Books the time since the last lap.
    pub fn lap(&mut self, phase: Phase) {
        let now = Instant::now();
        *self.total(phase) += (now - std::mem::replace(&mut self.lap_start, now)).as_secs_f64();
    }

    /// Books a part of the present lap to another phase than the rest.
    pub fn book(&mut self, phase: Phase, time: Duration) {
        let time = time.min(self.lap_start.elapsed());
        *self.total(phase) += time.as_secs_f64();
        self.lap_start += time;
    }

    /// Books to one phase all the work since the totals were as `before`.
    pub fn rebook(&mut self, before: Seconds, phase: Phase) {
        self.lap(phase);
        let since = std::mem::replace(&mut self.seconds, before).certified() - before.certified();
        *self.total(phase) += since;
    }

    fn total(&mut self, phase: Phase) -> &mut f64 {
        match phase {
            Phase::Load => &mut self.seconds.load,
            Phase::Compress => &mut self.seconds.compress,
            Phase::Formulate => &mut self.seconds.formulate,
            Phase::Solve => &mut self.seconds.solve,
            Phase::Support => &mut self.seconds.support,
        }
    }
}
