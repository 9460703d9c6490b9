//! The time limit of a solve, and what it tells of its progress.

use crate::{Error, Result};
use std::fmt;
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
        }
    }
}

/// Shared between a solve and whoever waits for it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Progress(Arc<Mutex<Activity>>);

impl Progress {
    pub fn activity(&self) -> Activity {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Watch {
    pub deadline: Option<Instant>,
    pub progress: Option<Progress>,
}

impl Watch {
    pub const TIME_IS_UP: &str = "the time limit was reached";

    pub fn check_time(&self) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() > deadline => Err(Error::failure(Self::TIME_IS_UP)),
            _ => Ok(()),
        }
    }

    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    pub fn report(&self, activity: Activity) {
        if let Some(Progress(shared)) = &self.progress {
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = activity;
        }
    }

    /// For the solves that are only a step of a larger activity.
    pub fn silent(&self) -> Self {
        Self { deadline: self.deadline, progress: None }
    }
}
