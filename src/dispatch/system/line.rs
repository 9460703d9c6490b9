//! A flow that has a limit: that of a branch, in the intact grid or after the outage of another.

use crate::dispatch::affine::Affine;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub branch: usize,
    pub outage: Option<Outage>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Outage {
    /// The branch that is out.
    pub branch: usize,
    /// The line outage distribution factor (LODF): the share of its flow that moves to the monitored branch.
    pub lodf: f64,
}

/// Tells lines apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LineKey {
    pub branch: usize,
    pub outage: Option<usize>,
}

impl Line {
    pub fn intact(branch: usize) -> Self {
        Self { branch, outage: None }
    }

    pub fn key(&self) -> LineKey {
        LineKey { branch: self.branch, outage: self.outage.map(|outage| outage.branch) }
    }

    /// The flow as a weighted sum of branch flows in the intact grid.
    pub fn parts(&self) -> impl Iterator<Item = (usize, f64)> + use<> {
        [(self.branch, 1.0)].into_iter().chain(self.outage.map(|outage| (outage.branch, outage.lodf)))
    }

    /// The flow, from that of each branch in the intact grid.
    #[inline(always)]
    pub fn flow(&self, flow_on: impl Fn(usize) -> Affine) -> Affine {
        match self.outage {
            None => flow_on(self.branch),
            Some(outage) => flow_on(self.branch) + flow_on(outage.branch) * outage.lodf,
        }
    }
}
