//! The range and ticks of an axis.

use super::chart::AxisSpec;
use crate::report::numbers::{fixed, power_of_ten};

pub(super) struct Axis {
    /// In powers of ten on a log axis.
    low: f64,
    high: f64,
    log: bool,
    /// Where a log axis puts zero, which it cannot reach: a place of its own below the smallest value.
    pub zero: Option<f64>,
    /// Each with its share of the way along.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// `room` is about how many ticks fit.
    pub(super) fn fit(spec: &AxisSpec, values: &[f64], room: f64) -> Axis {
        let positive: Vec<f64> = values.iter().copied().filter(|value| *value > 0.0).collect();
        let mut axis = if !spec.categories.is_empty() {
            let ticks = spec.categories.iter().enumerate().map(|(index, name)| (index as f64, name.clone())).collect();
            Axis { low: -0.5, high: spec.categories.len() as f64 - 0.5, log: false, zero: None, ticks }
        } else if spec.log && !positive.is_empty() {
            let floor = (positive.len() < values.len()).then(|| if extent(values).0 < 0.0 { "≤ 0" } else { "0" });
            Self::logarithmic(extent(&positive), floor, room)
        } else {
            Self::linear(values, room)
        };
        let (low, high) = (axis.low, axis.high);
        axis.ticks.iter_mut().for_each(|(place, _)| *place = (*place - low) / (high - low));
        axis
    }

    fn linear(values: &[f64], room: f64) -> Axis {
        let (mut low, mut high) = if values.is_empty() { (0.0, 1.0) } else { extent(values) };

        // Differences as small as a solver's tolerance must not fill the panel.
        if high - low <= 1e-7 * high.abs().max(1e-30) {
            let half = if high.abs() < 1e-30 { 1.0 } else { 0.1 * high.abs() };
            (low, high) = (low - half, high + half);
        }
        let margin = 0.05 * (high - low);
        let (low, high) = (low - margin, high + margin);
        let whole = !values.is_empty() && values.iter().all(|value| value.fract() == 0.0);
        Axis { low, high, log: false, zero: None, ticks: even_ticks(low, high, room, whole) }
    }

    fn logarithmic((least, most): (f64, f64), floor: Option<&str>, room: f64) -> Axis {
        let margin = (0.05 * (most.log10() - least.log10())).max(0.04);
        let (mut low, high) = (least.log10() - margin, most.log10() + margin);
        let stride = ((high - low) / (1.4 * room)).ceil().max(1.0) as i32;
        let multiples = if high - low < 0.45 * room { &[1.0, 2.0, 5.0][..] } else { &[1.0] };
        let is_plain = multiples.len() > 1 && low > -6.0 && high < 7.0 || low > -4.0 && high < 5.0;
        let mut ticks = Vec::new();
        for exponent in (low.floor() as i32..=high.floor() as i32).filter(|exponent| exponent % stride == 0) {
            for multiple in multiples {
                let label = match (is_plain, *multiple == 1.0) {
                    (true, _) => fixed(multiple * 10_f64.powi(exponent), (-exponent).max(0) as usize),
                    (false, true) => power_of_ten(exponent),
                    (false, false) => format!("{multiple}×{}", power_of_ten(exponent)),
                };
                ticks.push((f64::from(exponent) + f64::log10(*multiple), label));
            }
        }
        ticks.retain(|(place, _)| (low..=high).contains(place));
        if ticks.len() < 2 {
            let even = even_ticks(10_f64.powf(low), 10_f64.powf(high), room, false);
            ticks = even.into_iter().map(|(value, label)| (value.log10(), label)).collect();
        }
        let zero = floor.map(|label| {
            let place = low - 0.1 * (high - low);
            ticks.insert(0, (place, label.to_owned()));
            low = place - margin;
            place
        });
        Axis { low, high, log: true, zero, ticks }
    }

    /// From 0 at the low end to 1 at the high end.
    pub(super) fn share(&self, value: f64) -> f64 {
        let place = match self.zero {
            Some(zero) if value <= 0.0 => zero,
            _ if self.log => value.log10(),
            _ => value,
        };
        (place - self.low) / (self.high - self.low)
    }
}

pub(super) fn extent(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(*value), high.max(*value)))
}

/// Multiples of 1, 2 or 5 times a power of ten.
pub(super) fn even_ticks(low: f64, high: f64, room: f64, whole: bool) -> Vec<(f64, String)> {
    let rough = ((high - low) / room).max(if whole { 1.0 } else { f64::MIN_POSITIVE });
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * power * 1.25 >= rough).unwrap_or(10.0) * power;
    let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
    let label = |value: f64| {
        let is_extreme = value != 0.0 && !(1e-5..1e10).contains(&low.abs().max(high.abs()));
        if is_extreme { format!("{value:.1e}") } else { fixed(value, if value == 0.0 { 0 } else { decimals }) }
    };
    let multiples = ((low / step).ceil() as i64..=(high / step).floor() as i64).take(50);
    multiples.map(|multiple| multiple as f64 * step).map(|value| (value, label(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(values: &[f64], log: bool) -> Axis {
        Axis::fit(&AxisSpec { log, ..AxisSpec::default() }, values, 5.0)
    }

    #[test]
    fn every_value_lands_on_its_axis() {
        let samples: [&[f64]; 8] = [
            &[],
            &[0.0],
            &[3.0, 3.0],
            &[0.0, 1e-5, 0.1],
            &[-2.0, -1.0],
            &[-1e-9, 4.0],
            &[1e-300, 1e300],
            &[1e6, 1e6 + 1e-4],
        ];
        for (values, log) in samples.iter().flat_map(|values| [(values, false), (values, true)]) {
            let axis = fit(values, log);
            assert!(values.iter().all(|value| (0.0..=1.0).contains(&axis.share(*value))), "{values:?} {log}");
            assert!(!axis.ticks.is_empty() && axis.ticks.iter().all(|(at, _)| (0.0..=1.0).contains(at)), "{values:?}");
        }
    }

    #[test]
    fn a_rate_of_zero_gets_its_own_tick_on_a_log_axis() {
        let labels: Vec<_> = fit(&[0.0, 1e-3, 1.0], true).ticks.into_iter().map(|(_, label)| label).collect();
        assert_eq!(labels, ["0", "0.001", "0.01", "0.1", "1"]);
    }
}
