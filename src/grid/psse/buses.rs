//! The buses of a PSS/E case, and finding them by number or by name.

use std::collections::HashMap;

use super::record::Record;
use crate::grid::{Bus, Read};

/// `IDE`, the type of a bus.
const LOAD_BUS: u64 = 1;
const SWING_BUS: u64 = 3;
const ISOLATED_BUS: u64 = 4;
/// In an equivalent, a boundary bus has its type plus 4.
const LAST_TYPE: u64 = 7;

/// What other records need to know of the buses, in their order.
#[derive(Default)]
pub(super) struct Buses {
    pub base_kv: Vec<f64>,
    pub is_load_bus: Vec<bool>,
    by_number: HashMap<u64, usize>,
    by_name: HashMap<String, Vec<usize>>,
}

impl Buses {
    pub fn add(&mut self, record: &Record) -> Read<Bus> {
        record.number("ibus")?;
        let (number, kind, place) =
            (record.whole_or("ibus", 0)?, record.whole_or("ide", LOAD_BUS)?, self.base_kv.len());
        if kind > LAST_TYPE {
            return Err(
                record.fault("ide", "which is no type of bus; give 1 to 4, and put a name with blanks in quotes")
            );
        }
        if self.by_number.insert(number, place).is_some() {
            return Err(record.fault("ibus", "and an earlier bus has that number too; renumber one"));
        }
        self.by_name.entry(record.text_or("name", "").to_uppercase()).or_default().push(place);
        self.base_kv.push(record.number_or("baskv", 0.0)?);
        self.is_load_bus.push(kind == LOAD_BUS);
        Ok(Bus {
            number,
            in_service: kind != ISOLATED_BUS,
            is_reference: kind == SWING_BUS,
            // Old revisions state loads and shunts here.
            load_mw: record.number_or("pl", 0.0)?,
            shunt_mw: record.number_or("gl", 0.0)?,
            area: record.whole_or("area", 1)?,
        })
    }

    /// The place of the bus that a field names.
    pub fn find(&self, record: &Record, name: &str) -> Read<usize> {
        let found = match record.field(name) {
            Some(field) if field.is_bare_number() => self.by_number.get(&record.whole_or(name, 0)?).copied(),
            Some(field) => self.by_extended_name(&field.text.to_uppercase()),
            None => None,
        };
        found.ok_or_else(|| record.fault(name, "which is not among the buses; correct it or add the bus"))
    }

    /// An extended name is a bus's name followed by its base voltage, such as `'NORTH       230.00'`.
    fn by_extended_name(&self, text: &str) -> Option<usize> {
        let text = text.trim_start_matches('-');
        let split = |(place, _)| {
            let (name, kv) = text.split_at(place);
            let kv = kv.trim().parse::<f64>().ok()?;
            let named = self.by_name.get(name.trim()).filter(|_| !name.is_empty())?;
            match named.iter().filter(|&&bus| (self.base_kv[bus] - kv).abs() < 0.01).collect::<Vec<_>>()[..] {
                [&bus] => Some(bus),
                _ => None,
            }
        };
        text.char_indices().find_map(split)
    }
}
