//! A dispatch that was decided elsewhere, made into a schedule.

use std::collections::BTreeMap;
use std::fmt;

use super::affine::Affine;
use super::interval::Interval;
use super::model::{Reserve, VIOLATION};
use super::schedule::{Relief, Schedule};
use super::system::{Role, System, Unit};
use crate::input::{listed, megawatts};

/// Other tools round their output, so a set-point or a balance may be missed by this many MW.
pub(crate) const ROUNDING_MW: f64 = 0.01;
/// An island may also miss its load by this share of it.
const BALANCE_SHARE: f64 = 1e-6;
/// How far its participation factors may miss a sum of 1.
const PARTICIPATION: f64 = 1e-4;

/// Far beyond this, flows overflow, and a flow that is no number passes every check.
const LARGEST: f64 = 1e12;

/// What has no entry is told 0.
#[derive(Debug, Default)]
pub(crate) struct Orders {
    /// By index into `Grid::units`.
    pub units: BTreeMap<usize, UnitOrder>,
    /// By the farm's region and its place there.
    pub curtailment: BTreeMap<(usize, usize), Relief>,
    /// By index into `Grid::buses`.
    pub shedding: BTreeMap<usize, Relief>,
    /// By the index of the DC line.
    pub sent_mw: BTreeMap<usize, f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct UnitOrder {
    pub set_point: f64,
    pub participation: f64,
    /// Up and down.
    pub reserve_mw: Option<[f64; 2]>,
}

/// An island whose orders do not add up.
pub(crate) struct Imbalance {
    /// Its own units, as indices into `Grid::units`.
    units: Vec<usize>,
    kind: ImbalanceKind,
}

enum ImbalanceKind {
    SurplusMw(f64),
    ParticipationSum(f64),
    /// Some set-point or participation factor is beyond [`LARGEST`].
    TooLarge,
}

impl fmt::Display for Imbalance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<usize> = self.units.iter().map(|index| index + 1).collect();
        let whose = match rows.len() {
            0 => "an island without units".to_owned(),
            _ => format!("the units in rows {}", listed(&rows)),
        };
        f.write_str("the dispatch is out of balance: ")?;
        match self.kind {
            ImbalanceKind::TooLarge => write!(f, "one of {whose} has a number beyond {LARGEST:e}; correct it"),
            ImbalanceKind::SurplusMw(mw) => {
                let (size, way) = (megawatts(mw.abs()), if mw > 0.0 { "more" } else { "less" });
                write!(f, "{whose} give {size} MW {way} than the load less the farms' forecast; correct `dispatch_mw`")
            }
            ImbalanceKind::ParticipationSum(sum) => {
                write!(f, "the participation of {whose} adds up to {sum:.6}, and not to 1; correct `participation`")
            }
        }
    }
}

impl Orders {
    fn of_real(&self, unit: &Unit) -> Option<&UnitOrder> {
        self.units.get(&unit.real()?)
    }

    fn decision(&self, unit: &Unit) -> Affine {
        let relief = |relief: Option<&Relief>, sign: f64| relief.map(|it| Affine::new(sign * it.mw, it.participation));
        let decision = match unit.role {
            Role::Real(_) => self.of_real(unit).map(|order| Affine::new(order.set_point, order.participation)),
            Role::Curtailment { region, farm } => relief(self.curtailment.get(&(region, farm)), -1.0),
            Role::Shortage { bus } => relief(self.shedding.get(&bus), 1.0),
            Role::DcTerminal => None,
        };
        decision.unwrap_or_default()
    }

    /// A unit without room to move gives its one output, whatever it is told.
    pub fn schedule(&self, system: &System) -> Schedule {
        let mut decisions: Vec<Affine> = system.units.iter().map(|unit| self.decision(unit)).collect();
        for link in &system.dc_links {
            let sent_mw = self.sent_mw.get(&link.line.index).copied().unwrap_or(0.0);
            decisions[link.terminals[0]].nominal = -sent_mw;
            decisions[link.terminals[1]].nominal = link.line.received_mw(sent_mw);
        }
        let fixed_participation = system.fixed_units.iter().map(|unit| self.decision(unit).response).collect();
        Schedule { decisions, fixed_participation, covered: self.covered(system) }
    }

    /// By island, the total errors that every unit has the reserves for.
    fn covered(&self, system: &System) -> Vec<Interval> {
        let mut covered = vec![Interval::ALL; system.islands.len()];
        for unit in system.units.iter().chain(&system.fixed_units) {
            let decision = self.decision(unit);
            let reserve = self.of_real(unit).and_then(|order| order.reserve_mw).filter(|_| decision.response != 0.0);
            if let Some([up_mw, down_mw]) = reserve {
                let allowed = Reserve { up_mw, down_mw, price: 0.0 }.limit().allowed_errors(decision, VIOLATION);
                covered[unit.island] = covered[unit.island].intersection(allowed);
            }
        }
        covered
    }
}

impl Schedule {
    /// The first island that is out of balance.
    pub fn imbalance(&self, system: &System) -> Option<Imbalance> {
        let mut sums = vec![Affine::ZERO; system.islands.len()];
        // The output of a unit without room is already taken off the island's demand.
        system.units.iter().zip(&self.decisions).for_each(|(unit, decision)| sums[unit.island] += *decision);
        let fixed = system.fixed_units.iter().zip(&self.fixed_participation);
        fixed.for_each(|(unit, participation)| sums[unit.island].response += participation);
        let is_huge = |decision: Affine| decision.nominal.abs().max(decision.response.abs()) > LARGEST;
        let huge = self.all(system).find(|(_, decision)| is_huge(*decision)).map(|(unit, _)| unit.island);
        system.islands.iter().zip(sums).enumerate().find_map(|(index, (island, sum))| {
            let surplus = sum.nominal - island.demand;
            let kind = if huge == Some(index) {
                ImbalanceKind::TooLarge
            } else if surplus.abs() > ROUNDING_MW.max(BALANCE_SHARE * island.demand.abs()) {
                ImbalanceKind::SurplusMw(surplus)
            } else if island.has_errors() && (sum.response - 1.0).abs() > PARTICIPATION {
                ImbalanceKind::ParticipationSum(sum.response)
            } else {
                return None;
            };
            let own = self.all(system).filter(|(unit, _)| unit.island == index);
            let mut units: Vec<usize> = own.filter_map(|(unit, _)| unit.real()).collect();
            units.sort_unstable();
            Some(Imbalance { units, kind })
        })
    }

    /// By branch, the flow at the forecast.
    pub fn nominal_flows(&self, system: &System) -> Vec<f64> {
        self.flows(system).iter().map(|flow| flow.nominal).collect()
    }

    /// Of generation at the set-points, in $/h.
    pub fn cost(&self, system: &System) -> f64 {
        system.cost(&self.decisions)
    }
}
