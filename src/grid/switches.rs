//! Closed switches between buses.

use super::{Branch, Grid};

impl Grid {
    /// Gives each group of joined buses one angle, exactly and with no tiny reactance. The group's branches move to
    /// its first bus, and each other bus hangs from that one by an unrated branch, added after the file's own.
    /// Such a branch is in no loop, so its reactance changes no flow.
    pub(super) fn close_switches(&mut self, switches: &[(usize, usize)]) {
        let mut firsts: Vec<usize> = (0..self.buses.len()).collect();
        let first_of = |firsts: &mut [usize], mut bus: usize| {
            while firsts[bus] != bus {
                firsts[bus] = firsts[firsts[bus]];
                bus = firsts[bus];
            }
            bus
        };
        for &(a, b) in switches.iter().filter(|(a, b)| self.buses[*a].in_service && self.buses[*b].in_service) {
            let (a, b) = (first_of(&mut firsts, a), first_of(&mut firsts, b));
            firsts[a.max(b)] = a.min(b);
        }
        for branch in &mut self.branches {
            (branch.from, branch.to) = (first_of(&mut firsts, branch.from), first_of(&mut firsts, branch.to));
        }
        // A reactance like the others keeps the factorisation accurate.
        let usable = self.branches.iter().map(|branch| branch.reactance).find(|reactance| reactance.is_normal());
        for to in 0..self.buses.len() {
            let from = first_of(&mut firsts, to);
            if from != to {
                let reactance = usable.map_or(0.01, f64::abs);
                self.branches.push(Branch { from, to, in_service: true, reactance, ..Branch::default() });
            }
        }
    }
}
