//! Closed switches between buses.

use super::topology::first_joined;
use super::{Branch, Grid};
use crate::input::counted;

/// A closed switch without impedance.
pub(super) struct Switch {
    /// Indices into `Grid::buses`.
    pub from: usize,
    pub to: usize,
    pub is_rated: bool,
}

impl Grid {
    /// Gives each group of joined buses one angle, exactly and with no tiny reactance. The group's branches move to
    /// its first bus, and each other bus hangs from that one by an unrated branch, added after the file's own.
    /// Such a branch is in no loop, so its reactance changes no flow.
    pub(super) fn close_switches(&mut self, switches: &[Switch]) {
        let is_live = |switch: &&Switch| self.buses[switch.from].in_service && self.buses[switch.to].in_service;
        let firsts =
            first_joined(self.buses.len(), switches.iter().filter(is_live).map(|switch| (switch.from, switch.to)));
        let rated = switches.iter().filter(is_live).filter(|switch| switch.is_rated).count();
        if rated > 0 {
            self.note_left_out(format!("the ratings of {}", counted(rated, "switch", "switches")));
        }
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
