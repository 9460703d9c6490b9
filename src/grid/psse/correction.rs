//! Impedance correction tables: how a transformer's impedance varies with its ratio or its phase shift.

use std::collections::{BTreeSet, HashMap};

use super::record::Record;
use crate::grid::Read;

/// Per unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Impedance {
    pub resistance: f64,
    pub reactance: f64,
}

/// Where a winding's tap stands.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tap {
    /// Per unit of the bus's base voltage.
    pub ratio: f64,
    pub shift_degrees: f64,
}

/// A ratio or a shift, and the complex factor there.
#[derive(Clone, Copy)]
struct Point {
    tap: f64,
    real: f64,
    imaginary: f64,
}

#[derive(Default)]
pub(super) struct Corrections {
    /// By number; each has at least one point, by rising tap.
    tables: HashMap<u64, Vec<Point>>,
    /// The tables that were asked for and are not in the file.
    pub missing: BTreeSet<u64>,
}

impl Corrections {
    pub fn read(points: &[Record]) -> Read<Self> {
        let mut tables = HashMap::<_, Vec<_>>::new();
        for record in points {
            let (tap, imaginary) = (record.number_or("tap", 0.0)?, record.number_or("imfact", 0.0)?);
            let real = record.number("refact")?;
            if (tap, real, imaginary) == (0.0, 0.0, 0.0) {
                continue;
            } else if real == 0.0 && imaginary == 0.0 {
                return Err(record.fault("refact", "which leaves no impedance; check the table against the revision"));
            }
            tables.entry(record.whole_or("itable", 0)?).or_default().push(Point { tap, real, imaginary });
        }
        tables.values_mut().for_each(|points| points.sort_by(|a, b| a.tap.total_cmp(&b.tap)));
        Ok(Self { tables, missing: BTreeSet::new() })
    }

    /// Table 0 is none. The factor is linear between the points, and constant beyond them.
    pub fn apply(&mut self, table: u64, tap: Tap, impedance: Impedance) -> Impedance {
        let Some(points) = self.tables.get(&table).filter(|_| table != 0) else {
            self.missing.extend((table != 0).then_some(table));
            return impedance;
        };
        let (first, last) = (points[0], points[points.len() - 1]);
        // PSS/E tells a table of shifts from one of ratios by its range.
        let at = if first.tap < 0.5 || last.tap > 1.5 { tap.shift_degrees } else { tap.ratio };
        let (real, imaginary) = match points.iter().position(|point| point.tap > at) {
            None => (last.real, last.imaginary),
            Some(0) => (first.real, first.imaginary),
            Some(place) => {
                let (below, above) = (points[place - 1], points[place]);
                let between = |low: f64, high: f64| low + (high - low) * (at - below.tap) / (above.tap - below.tap);
                (between(below.real, above.real), between(below.imaginary, above.imaginary))
            }
        };
        let Impedance { resistance, reactance } = impedance;
        Impedance {
            resistance: resistance * real - reactance * imaginary,
            reactance: reactance * real + resistance * imaginary,
        }
    }
}
