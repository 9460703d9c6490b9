//! The methods by name.

use crate::Error;
use std::fmt;
use std::str::FromStr;

/// How the scenarios enter the problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Method {
    /// Every scenario, every row written out: the paper's baseline. Exact.
    None,
    /// The vertices of the sample's convex hull. Exact.
    Hull,
    /// The sample's bounding box. Conservative.
    Box,
    /// For each line only the scenarios that can bind, added as they are violated. Exact, and the fastest.
    #[default]
    LineHull,
    /// The forecast alone, with participation in proportion to capacity. No certificate.
    Deterministic,
    /// Analytic chance constraints for normal errors with the sample's moments. No certificate.
    Gaussian,
    /// A user's own Python function, which a [`Request`](crate::Request) or a manifest names.
    Outside,
}

impl Method {
    /// Those that are built in.
    pub(crate) const ALL: [Self; 6] =
        [Self::None, Self::Hull, Self::Box, Self::LineHull, Self::Deterministic, Self::Gaussian];

    /// The name on the command line, in manifests and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Hull => "hull",
            Self::Box => "box",
            Self::LineHull => "line-hull",
            Self::Deterministic => "deterministic",
            Self::Gaussian => "gaussian",
            Self::Outside => "outside",
        }
    }

    /// Whether every dispatch of it has a certificate.
    pub(crate) fn certifies(self) -> bool {
        !matches!(self, Self::Deterministic | Self::Gaussian | Self::Outside)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|method| method.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::input(format!("there is no method `{name}`; use one of {names}, or your own as FILE.py:FUNCTION"))
        })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl serde::Serialize for Method {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
