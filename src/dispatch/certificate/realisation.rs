//! A schedule under the one error that really came: the limits that it passes, and what it costs.

use crate::Scenarios;
use crate::dispatch::affine::Affine;
use crate::dispatch::engine::Engine;
use crate::dispatch::model::{ErrorPoint, LimitKind, Model, UnitLimit, VIOLATION, overload_price};
use crate::dispatch::schedule::Schedule;
use crate::dispatch::separation::{SampleSet, Screen, Separator};
use crate::dispatch::system::{Line, Role, Unit};

/// Power is in MW. Each excess is summed over the limits of its kind.
#[derive(Debug, Clone, Default)]
pub(crate) struct Realisation {
    /// Over all islands.
    pub total_error: f64,
    /// The least and the greatest total error that the schedule is made for.
    pub covered: [f64; 2],
    /// In the intact grid and after every outage.
    pub overload: f64,
    pub output_excess: f64,
    pub ramp_excess: f64,
    pub reserve_excess: f64,
    /// With its overload.
    pub worst_line: Option<(Line, f64)>,
    pub curtailed: f64,
    pub shed: f64,
    /// Of generation, reserves, curtailment, shortage and overloads, in $/h.
    pub cost: f64,
}

impl Realisation {
    /// `real` is a sample of one scenario.
    pub fn of(engine: &mut Engine, schedule: &Schedule, real: &Scenarios) -> Self {
        let (model, errors) = (engine.model, real.row(0));
        let islands = 0..model.system.islands.len();
        let totals: Vec<f64> = islands.map(|island| model.system.total_error(island, &errors)).collect();
        let mut found = Self {
            total_error: totals.iter().sum::<f64>() + 0.0,
            covered: schedule.covered.iter().fold([0.0; 2], |[low, high], own| [low + own.low, high + own.high]),
            ..Self::default()
        };
        found.add_units(model, schedule, &errors, &totals);
        found.add_lines(engine, schedule, real);
        found
    }

    pub fn is_violated(&self) -> bool {
        self.overload + self.output_excess + self.ramp_excess + self.reserve_excess > 0.0
    }

    fn add_excess(&mut self, kind: LimitKind, mw: f64) {
        let sum = match kind {
            LimitKind::Line => &mut self.overload,
            LimitKind::Output => &mut self.output_excess,
            LimitKind::Ramp => &mut self.ramp_excess,
            LimitKind::Reserve => &mut self.reserve_excess,
        };
        if mw > VIOLATION {
            *sum += mw;
        }
    }

    /// `errors` is by region and `totals` by island.
    fn add_units(&mut self, model: &Model, schedule: &Schedule, errors: &[f64], totals: &[f64]) {
        let system = model.system;
        // By unit with room to move: the MW by which it is told to take back more than its farm gives.
        let mut below_floor = vec![0.0; system.units.len()];
        for (place, floor) in model.floors() {
            let total = totals[system.units[place].island];
            let error = ErrorPoint { total, flow: floor.error_mw * errors[floor.region], scenario: None };
            below_floor[place] = floor.row(&error).excess(schedule.decisions[place]).max(0.0);
            self.add_excess(LimitKind::Output, below_floor[place]);
        }
        let mut unanswered = totals.to_vec();
        let mut add = |(unit, decision): (&Unit, Affine), limits: &[UnitLimit], below_floor: f64| {
            let (total, reserve) = (totals[unit.island], schedule.reserve(system, unit, decision));
            if decision.response != 0.0 {
                unanswered[unit.island] = 0.0;
                for limit in limits.iter().copied().chain(reserve.map(|reserve| reserve.limit())) {
                    self.add_excess(limit.kind, limit.excess(decision, total));
                }
            }
            self.cost += reserve.map_or(0.0, |reserve| reserve.cost());
            self.bill(unit, decision.at(total) + below_floor);
        };
        let mut units = schedule.all(system);
        for (((_, limits), below_floor), unit) in model.unit_limits().zip(below_floor).zip(&mut units) {
            add(unit, limits, below_floor);
        }
        units.for_each(|fixed| add(fixed, &model.limits_of(fixed.0), 0.0));
        // Where no unit participates, the whole error breaks the balance.
        unanswered.into_iter().for_each(|mw| self.add_excess(LimitKind::Output, mw.abs()));
    }

    /// A real unit is paid along its curve even beyond its limits, since that power must come from somewhere.
    /// Curtailment and shedding stop at theirs, or a violation would earn their price.
    fn bill(&mut self, unit: &Unit, told_mw: f64) {
        let mw = match unit.role {
            Role::Curtailment { .. } => told_mw.min(unit.max),
            Role::Shortage { .. } => told_mw.clamp(unit.min, unit.max),
            Role::Real(_) | Role::DcTerminal => told_mw,
        };
        self.cost += unit.curve.at(mw);
        match unit.role {
            Role::Curtailment { .. } => self.curtailed -= mw,
            Role::Shortage { .. } => self.shed += mw,
            Role::Real(_) | Role::DcTerminal => {}
        }
    }

    fn add_lines(&mut self, engine: &mut Engine, schedule: &Schedule, real: &Scenarios) {
        let (model, system) = (engine.model, engine.model.system);
        let mut set = SampleSet::new(real);
        let (flows, screen) = (schedule.flows(system), Screen::around(system, &mut set));
        let separator = Separator { tolerance: VIOLATION, ..Separator::new(model, &flows, &screen) };
        let price = overload_price(system, 1.0).unwrap_or(f64::INFINITY);
        separator.for_each_overloaded_side(&mut set, &mut engine.contingencies, price, |side| {
            let mw = side.overloads[0];
            self.add_excess(LimitKind::Line, mw);
            self.cost += side.cost(system);
            if self.worst_line.is_none_or(|(_, worst)| mw > worst) {
                self.worst_line = Some((side.limit.line, mw));
            }
        });
    }
}
