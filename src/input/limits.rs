//! The limits on input. `docs/limits.md` states them.

use crate::{Error, Result};

/// One file on disk, or one member of a zip archive.
pub(crate) const FILE_BYTES: u64 = 1 << 30;
/// All that one zip archive unpacks to, with the archives inside it.
pub(crate) const UNPACKED_BYTES: u64 = 4 << 30;
/// Zips inside zips.
pub(crate) const ZIP_DEPTH: usize = 5;
/// Scenarios × regions, and rows × columns of a table.
pub(crate) const VALUES: usize = 200_000_000;
pub(crate) const COLUMNS: usize = 20_000;
pub(crate) const REGIONS: usize = 10_000;
/// A full correlation matrix takes the cube of this to factorise.
pub(crate) const CORRELATED_REGIONS: usize = 2_000;

/// A size such as `1 GiB`.
pub(crate) fn in_words(bytes: u64) -> String {
    if bytes >= 1 << 30 { format!("{} GiB", bytes >> 30) } else { format!("{} MiB", bytes >> 20) }
}

pub(crate) fn check_sample(scenarios: usize, regions: usize) -> Result<()> {
    if scenarios.saturating_mul(regions.max(1)) <= VALUES {
        return Ok(());
    }
    let most = VALUES / regions.max(1);
    Err(Error::input(format!(
        "{scenarios} scenarios × {regions} regions pass the limit of {VALUES} values; ask for at most {most} scenarios"
    )))
}
