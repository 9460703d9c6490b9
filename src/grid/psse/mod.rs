//! PSS/E power flow data, as text (`.raw`) or as JSON (`.rawx`).
//!
//! `raw` and `rawx` turn a file into records with named fields, and a [`Builder`] makes a grid of those.

mod branches;
mod buses;
mod correction;
mod header;
mod injections;
mod left_out;
mod lines;
mod raw;
mod rawx;
mod record;
mod sections;
mod transformers;

use buses::Buses;
use correction::Corrections;
pub(super) use header::has_header;
use raw::Order;
use record::Case;
use sections::Section;
use serde_json::Value;

use super::{Grid, Read};

/// One revision for each layout that gives another grid.
const LAYOUTS: [u32; 8] = [23, 26, 28, 30, 33, 34, 35, 36];

struct Builder<'a> {
    case: &'a Case<'a>,
    grid: Grid,
    buses: Buses,
    corrections: Corrections,
}

pub(super) fn read_raw(text: &str, name: &str) -> Read<Grid> {
    let (header, lines) = header::split(text)?;
    let read = |revision, order| build(&raw::parse(&header, &lines, revision, order)?, name);
    let by_position = |revision| read(revision, Order::Position);
    match header.revision {
        // Files of revision 27 come with transformers of the old kind, as in 26, or of the new, as in 28.
        Some(27) => match (by_position(26), by_position(28)) {
            (Ok(old), Ok(new)) if !is_same_grid(&old, &new) => {
                Err("the branches can be read in two ways; on the first \
                line, state revision 26 if they hold the transformers' ratios, and 28 if not"
                    .into())
            }
            (Ok(old), Err(_)) => Ok(old),
            (_, new) => new,
        },
        Some(revision) => by_position(revision).or_else(|fault| {
            let mut grid = read(revision, Order::Comments).map_err(|_| fault)?;
            grid.note(format!(
                "its sections are not in the order of revision {revision}, so their comments are followed"
            ));
            Ok(grid)
        }),
        None => only_fit(LAYOUTS.iter().filter_map(|&revision| Some((revision, by_position(revision).ok()?)))),
    }
}

pub(super) fn read_rawx(document: &Value, name: &str) -> Read<Grid> {
    build(&rawx::parse(&document["network"])?, name)
}

/// A file that states no revision is read only if all the revisions that it fits give the same grid.
fn only_fit(fits: impl Iterator<Item = (u32, Grid)>) -> Read<Grid> {
    let remedy = "add it as the third number, as in `0, 100.0, 33`";
    let mut fits = fits.filter(|(_, grid)| !grid.units.is_empty());
    let (revision, mut grid) =
        fits.next().ok_or(format!("the first line states no PSS/E revision, and the data fit none; {remedy}"))?;
    if let Some((other, _)) = fits.find(|(_, other)| !is_same_grid(other, &grid)) {
        return Err(format!("the first line states no PSS/E revision, and both {revision} and {other} fit; {remedy}"));
    }
    grid.note(format!("the first line states no PSS/E revision; the data fit revision {revision} and are read so"));
    Ok(grid)
}

fn is_same_grid(a: &Grid, b: &Grid) -> bool {
    a.buses == b.buses && a.units == b.units && a.branches == b.branches
}

fn build(case: &Case, name: &str) -> Read<Grid> {
    let mut grid = Grid { name: name.to_owned(), base_mva: case.base_mva, ..Grid::default() };
    let mut buses = Buses::default();
    grid.buses = case.records(Section::Bus).iter().map(|record| buses.add(record)).collect::<Read<_>>()?;
    let mut builder = Builder { case, grid, buses, corrections: Corrections::read(case.records(Section::Correction))? };
    builder.add_loads()?;
    builder.add_induction_machines()?;
    builder.add_units()?;
    builder.add_lines()?;
    builder.add_transformers()?;
    builder.add_switches()?;
    builder.name_left_out()?;
    builder.note_doubts()?;
    Ok(builder.grid)
}
