//! Notes on errors that no farm could show. The scenarios are used as they are.

use super::Case;
use super::case::Region;
use super::totals::Extent;
use crate::Scenarios;
use crate::input::{listed, quoted};
use crate::scenarios::Provenance;

/// Scenarios looked at to tell a ratio from an error.
const PROBES: usize = 200;
/// A farm at exactly its capacity may pass it by this share, through the rounding of a file.
const ROUNDING: f64 = 1e-4;

/// `extents` are those of the regions. Particulars stand in brackets: a sweep gives each note once, whatever they are.
pub(super) fn notes(case: &Case, scenarios: &Scenarios, extents: &[Extent]) -> Vec<String> {
    let names_where = |is_unreal: &dyn Fn(usize) -> bool| {
        let regions = (0..extents.len()).filter(|&region| is_unreal(region));
        let names: Vec<String> = regions.map(|region| quoted(&case.regions[region].name)).collect();
        (!names.is_empty()).then(|| format!("in {}", listed(&names)))
    };
    // The readers of files and histories name these themselves, with the row.
    let is_unread = matches!(scenarios.provenance(), Provenance::Distribution | Provenance::Given);
    let negative = names_where(&|region| is_unread && extents[region].least < -1.0).map(|regions| {
        format!("some errors are below -100 % ({regions}), which is a negative output; they are kept as they are")
    });
    let overfull = names_where(&|region| passes_capacity(&case.regions[region], extents[region].most))
        .map(|regions| format!("some errors take a farm above its capacity ({regions}); they are kept as they are"));
    let ratios = names_where(&|region| looks_like_ratios(&scenarios.columns()[region])).map(|regions| {
        format!(
            "most errors are near +1 ({regions}), as the ratio actual / forecast would be; \
             an error is (actual - forecast) / forecast, so subtract 1 if these are ratios"
        )
    });
    [negative, overfull, ratios].into_iter().flatten().map(|note| format!("{}: {note}", case.name)).collect()
}

fn passes_capacity(region: &Region, error: f64) -> bool {
    region.farms.iter().any(|farm| farm.forecast_mw * (1.0 + error) > farm.capacity_mw * (1.0 + ROUNDING))
}

/// Whether two thirds of the errors lie between +50 % and +150 %.
fn looks_like_ratios(errors: &[f64]) -> bool {
    let probes = errors.iter().step_by(errors.len().div_ceil(PROBES).max(1));
    3 * probes.clone().filter(|error| (**error - 1.0).abs() < 0.5).count() > 2 * probes.count()
}
