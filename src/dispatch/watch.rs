//! The time limit of a solve, what it tells of its progress, and stopping it.

use crate::{Error, Result};
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// What a solve is busy with.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Activity {
    #[default]
    Preparing,
    Compressing,
    ScreeningOutages {
        left: usize,
        of: usize,
    },
    Solving {
        round: usize,
        binding: usize,
    },
    GeneralSolver {
        lines: usize,
    },
    CountingSupport {
        candidates: usize,
    },
    MeasuringOverloads,
    Validating,
    InFunction,
    Sweeping {
        done: usize,
        of: usize,
    },
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Preparing => write!(f, "preparing the grid and the scenarios"),
            Self::Compressing => write!(f, "compressing the scenarios"),
            Self::ScreeningOutages { left, of } => write!(f, "looking for unsurvivable outages: {left} of {of} left"),
            Self::Solving { round, binding } => write!(f, "solving: round {round}, with {binding} binding limits"),
            Self::GeneralSolver { lines } => write!(f, "solving the explicit model of {lines} lines"),
            Self::CountingSupport { candidates } => write!(f, "counting support among {candidates} scenarios"),
            Self::MeasuringOverloads => write!(f, "no dispatch exists; measuring the overloads"),
            Self::Validating => write!(f, "validating on fresh draws"),
            Self::InFunction => write!(f, "waiting for the method's function"),
            Self::Sweeping { done, of } if done == of => write!(f, "writing the results of {of} cells"),
            Self::Sweeping { done, of } => write!(f, "{done} of {of} cells are solved"),
        }
    }
}

/// Shared between some work and whoever waits for it. Its clones are the same monitor.
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    activity: Mutex<Activity>,
    is_stopped: AtomicBool,
}

impl Monitor {
    /// Ends the work at its next step, with an error of the kind `Stopped`. Qhull and the reading of a file run to
    /// their end first.
    pub fn stop(&self) {
        self.0.is_stopped.store(true, Ordering::Relaxed);
    }

    /// What the work is busy with, in words.
    pub fn describe(&self) -> String {
        self.activity().to_string()
    }

    pub(crate) fn check_stop(&self) -> Result<()> {
        if self.0.is_stopped.load(Ordering::Relaxed) { Err(Error::stopped()) } else { Ok(()) }
    }

    pub(crate) fn activity(&self) -> Activity {
        *self.0.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The cells of a sweep share its monitor, and the sweep speaks for them.
    pub(crate) fn report(&self, activity: Activity) {
        let mut shown = self.0.activity.lock().unwrap_or_else(PoisonError::into_inner);
        if matches!(activity, Activity::Sweeping { .. }) || !matches!(*shown, Activity::Sweeping { .. }) {
            *shown = activity;
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Watch {
    pub deadline: Option<Instant>,
    pub monitor: Monitor,
    pub is_silent: bool,
}

impl Watch {
    pub const TIME_IS_UP: &str = "the time limit was reached";

    /// Fails once the time is up or the work is stopped.
    pub fn check_stop(&self) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() > deadline => Err(Error::failure(Self::TIME_IS_UP)),
            _ => self.monitor.check_stop(),
        }
    }

    pub fn report(&self, activity: Activity) {
        if !self.is_silent {
            self.monitor.report(activity);
        }
    }

    /// For the solves that are only a step of a larger activity.
    pub fn silent(&self) -> Self {
        Self { is_silent: true, ..self.clone() }
    }

    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}
