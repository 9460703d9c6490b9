//! Checking a dispatch against fresh errors.

use crate::Scenarios;
use crate::dispatch::affine::Affine;
use crate::dispatch::engine::Engine;
use crate::dispatch::interval::Interval;
use crate::dispatch::model::{ErrorPoint, Floor, LimitKind, Model, UnitLimit, VIOLATION};
use crate::dispatch::schedule::Schedule;
use crate::dispatch::separation::{Screen, Separator};
use crate::dispatch::system::{Line, Unit};
use crate::vector::{combine, extent, widened};

/// The kinds of limit that one draw violates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub fn any(self) -> bool {
        self.0 != 0
    }

    pub fn has(self, kind: LimitKind) -> bool {
        self.0 & Self::bit(kind) != 0
    }

    fn bit(kind: LimitKind) -> u8 {
        1 << kind as u8
    }
}

pub(crate) struct Checker {
    /// By branch.
    flows: Vec<Affine>,
    /// By island, the total errors that each kind of unit limit allows.
    allowed: Vec<Vec<(LimitKind, Interval)>>,
    /// The floor and the decision of each farm that is curtailed, with its island.
    curtailed: Vec<(usize, Floor, Affine)>,
}

impl Checker {
    pub fn new(model: &Model, schedule: &Schedule) -> Self {
        let system = model.system;
        let mut allowed: Vec<Vec<(LimitKind, Interval)>> = vec![Vec::new(); system.islands.len()];
        let mut restrict = |(unit, decision): (&Unit, Affine), limits: &[UnitLimit]| {
            let (reserve, allowed) = (schedule.reserve(system, unit, decision), &mut allowed[unit.island]);
            let limits = limits.iter().copied().chain(reserve.map(|reserve| reserve.limit()));
            for limit in limits {
                let errors = match decision.response {
                    // Only a dispatch from elsewhere leaves a unit outside its limits.
                    0.0 if limit.excess(decision, 0.0) > VIOLATION => Interval::EMPTY,
                    0.0 => continue,
                    _ => limit.allowed_errors(decision, VIOLATION),
                };
                match allowed.iter_mut().find(|(kind, _)| *kind == limit.kind) {
                    Some((_, allowed)) => *allowed = allowed.intersection(errors),
                    None => allowed.push((limit.kind, errors)),
                }
            }
        };
        let mut units = schedule.all(system);
        model.unit_limits().zip(&mut units).for_each(|((_, limits), unit)| restrict(unit, limits));
        units.for_each(|fixed| restrict(fixed, &model.limits_of(fixed.0)));
        // Where no unit participates, any error breaks the balance.
        for allowed in allowed.iter_mut().filter(|allowed| allowed.is_empty()) {
            allowed.push((LimitKind::Output, Interval::around(0.0, VIOLATION)));
        }
        let floors = model.floors().map(|(unit, floor)| (system.units[unit].island, *floor, schedule.decisions[unit]));
        let curtailed = floors.filter(|(_, _, decision)| *decision != Affine::ZERO).collect();
        Self { flows: schedule.flows(system), allowed, curtailed }
    }

    /// For each draw, the kinds of limit that it violates. `on_line` hears how many draws violate each line.
    pub fn check(&self, engine: &mut Engine, draws: &Scenarios, mut on_line: impl FnMut(&Line, u64)) -> Vec<Kinds> {
        let (model, system) = (engine.model, engine.model.system);
        let (mut kinds, mut values) = (vec![Kinds::default(); draws.len()], vec![0.0; draws.len()]);
        let mut totals = vec![Interval::default(); system.islands.len()];
        for (index, ((island, allowed), totals)) in
            system.islands.iter().zip(&self.allowed).zip(&mut totals).enumerate()
        {
            if island.has_errors() || allowed.iter().any(|(_, allowed)| !allowed.contains(0.0)) {
                combine(draws.columns(), &island.error_mw, 0, &mut values);
                *totals = extent(&values).into();
                for &(kind, allowed) in allowed {
                    mark(&mut kinds, &values, allowed, kind);
                }
                for (_, floor, decision) in self.curtailed.iter().filter(|(own, ..)| *own == index) {
                    let errors = values.iter().zip(&draws.columns()[floor.region]);
                    let errors = errors.map(|(&total, error)| ErrorPoint {
                        total,
                        flow: floor.error_mw * error,
                        scenario: None,
                    });
                    let excesses: Vec<f64> = errors.map(|error| floor.row(&error).excess(*decision)).collect();
                    mark(&mut kinds, &excesses, Interval::new(f64::NEG_INFINITY, VIOLATION), LimitKind::Output);
                }
            }
        }

        let ranges: Vec<Interval> = draws.columns().iter().map(|column| extent(column).into()).collect();
        let screen = Screen::new(system, &ranges, totals);
        let separator = Separator { model, flows: &self.flows, screen: &screen, tolerance: VIOLATION };
        // Writes by draw what the error adds to a line's flow, and gives the flow at the forecast.
        let changes = |line: &Line, values: &mut [f64]| {
            let flow = separator.flow(line);
            combine(draws.columns(), &system.net_error_flows(line, flow.response), 0, values);
            flow.nominal
        };
        let mut suspects = separator.intact_suspects();
        suspects.extend(separator.outage_suspects(&mut engine.contingencies, |line| {
            let nominal = changes(line, &mut values);
            Some(extent(&values).map(|change| nominal + change).into())
        }));
        for line in
            suspects.iter().map(|suspect| &suspect.line).filter(|line| separator.doubtful_sides(line).count() > 0)
        {
            let nominal = changes(line, &mut values);
            let allowed = Interval::around(-nominal, model.ratings.of(line) + VIOLATION);
            match mark(&mut kinds, &values, allowed, LimitKind::Line) {
                0 => {}
                count => on_line(line, count),
            }
        }
        kinds
    }
}

/// Sets `kind` where a value is not allowed, and counts those.
fn mark(kinds: &mut [Kinds], values: &[f64], allowed: Interval, kind: LimitKind) -> u64 {
    let bit = Kinds::bit(kind);
    widened(
        #[inline(always)]
        || {
            let mut count = 0;
            for (kinds, &value) in kinds.iter_mut().zip(values) {
                let is_out = (value < allowed.low) | (value > allowed.high);
                kinds.0 |= if is_out { bit } else { 0 };
                count += u64::from(is_out);
            }
            count
        },
    )
}
