//! Closed switches between buses.

use super::topology::first_joined;
use super::{Branch, Grid};

impl Grid {
    /// Gives each group of joined buses one angle, exactly and with no tiny reactance. The group's branches move to
    /// its first bus, and each other bus hangs from that one by an unrated branch, added after the file's own.
    /// Such a branch is in no loop, so its reactance changes no flow.
    pub(super) fn close_switches(&mut self, switches: &[(usize, usize)]) {
        let closed = switches.iter().copied().filter(|&(a, b)| self.buses[a].in_service && self.buses[b].in_service);
        let firsts = first_joined(self.buses.len(), closed);
        for branch in &mut self.branches {
            (branch.from, branch.to) = (firsts[branch.from], firsts[branch.to]);
        }
        // A reactance like the others keeps the factorisation accurate.
        let usable = self.branches.iter().map(|branch| branch.reactance).find(|reactance| reactance.is_normal());
        for (to, &from) in firsts.iter().enumerate() {
            if from != to {
                let reactance = usable.map_or(0.01, f64::abs);
                self.branches.push(Branch { from, to, in_service: true, reactance, ..Branch::default() });
            }
        }
    }
}
