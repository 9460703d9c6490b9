//! Monte Carlo results across repetitions, set against their certificates.

use super::labels::Labels;
use super::numbers::significant;
use super::select::{Statistic, group, separating};
use super::table::{Entry, Line, Namer, Sheet};
use crate::experiment::{Datum, Field, Results, Row};
use crate::{Method, Status};

/// The name of the table that every validated run gets.
pub(super) const NAME: &str = "certificates";

pub(super) struct Check {
    pub sheet: Sheet,
    pub summary: String,
    pub contradictions: Vec<String>,
}

const MEANS: [(&str, &str); 4] = [
    ("violation_rate", "Violation rate"),
    ("certified_risk", "Certified risk"),
    ("escape_rate", "Escape rate"),
    ("compression_risk_upper", "Escape bound"),
];

impl Check {
    /// `None` when no cell was validated.
    pub(super) fn of(results: &Results<'_>, labels: &Labels) -> Option<Check> {
        let axes = &results.run.axes;
        let [rate, certified, outside, contradicts] =
            ["violation_rate", "certified_risk", "outside_bounds", "contradicts_certificate"].map(Field::outcome);
        let beta = Field::find("beta", axes)?;
        results.rows.iter().find(|row| row.get(rate).is_numeric())?;
        // The theorem bounds the chance of a dispatch that is feasible and wrong, so infeasible runs count too.
        let is_infeasible = |row: &Row<'_>| row.record.status() == Status::Infeasible && row.has_regions();
        let rows: Vec<_> = results.rows.iter().filter(|row| row.get(rate).is_numeric() || is_infeasible(row)).collect();
        let method = Field::find("method", axes)?;
        // A user's own method has a certificate only in some cells.
        let certifies = |row: &&Row<'_>| {
            let built_in = row.get(method).text().and_then(|name| name.parse().ok());
            built_in.is_some_and(Method::certifies) || row.get(certified).is_numeric()
        };
        let values =
            |rows: &[&Row<'_>], field| rows.iter().filter_map(|row| row.get(field).number()).collect::<Vec<_>>();
        let count = |rows: &[&Row<'_>], flag| values(rows, flag).iter().fold(0.0, |sum, flag| sum + flag);

        let fields = separating(&rows, axes, &[], &[]);
        let namer = Namer::new(labels, axes, &[]);
        let line = |rows: Vec<&Row<'_>>| {
            let mean = |field| Statistic::Mean.of(&values(&rows, field));
            let judged = |flag| rows.iter().any(certifies).then(|| count(&rows, flag));
            let means = MEANS.map(|(name, _)| mean(Field::outcome(name)));
            let share = judged(outside).map(|outside| outside / rows.len() as f64);
            let verdict = [judged(outside), share, share.and(mean(beta)), judged(contradicts)];
            let dispatched = Some(values(&rows, rate).len() as f64);
            let entries = [Some(rows.len() as f64)].into_iter().chain(means).chain(verdict).chain([dispatched]);
            let entries = entries.map(|number| number.map_or(Entry::Missing, Entry::Number)).collect();
            Line { name: namer.name(&rows, |labels| labels.group(rows[0], &fields)), entries, published: Vec::new() }
        };
        let verdicts = ["Outside bounds", "Share outside", "β", "Contradictions", "With a dispatch"];
        let headings = ["Runs"].into_iter().chain(MEANS.map(|(_, heading)| heading)).chain(verdicts);
        let sheet = Sheet {
            name: NAME.into(),
            caption: "Measured rates against their certificates.".into(),
            corner: "Combination".into(),
            headings: headings.map(String::from).collect(),
            axes: namer.axes(),
            lines: group(&rows, &fields).into_iter().map(line).collect(),
            digits: 3,
            source: String::new(),
            footnote: format!(
                "Rates and bounds are means over the runs with a dispatch. \
                 A run is outside when a measured rate leaves its bounds, \
                 and a contradiction when sampling error cannot explain that. \
                 The theory allows a share β of all runs outside, infeasible ones included. {}",
                results.caveats().join(" ")
            ),
        };

        let certifying: Vec<_> = rows.iter().copied().filter(|row| certifies(row)).collect();
        let summary = format!(
            "{} of {} certified cells fell outside their bounds, where β allows {} on average over all {} runs; \
             {} beyond sampling error.",
            count(&certifying, outside),
            values(&certifying, certified).len(),
            significant((values(&certifying, beta).iter().sum::<f64>() * 1e9).round() / 1e9, 2),
            certifying.len(),
            count(&certifying, contradicts),
        );
        let flagged = rows.iter().filter(|row| *row.get(contradicts) == Datum::Flag(true));
        Some(Check { sheet, summary, contradictions: flagged.map(|row| contradiction(results, row)).collect() })
    }
}

fn contradiction(results: &Results<'_>, row: &Row<'_>) -> String {
    let shown = |name| row.get(Field::outcome(name)).number().map(|number| significant(number, 3));
    let compare = |what: &str, rate, lower, upper| {
        Some(format!("{what} {} against [{}, {}]", shown(rate)?, shown(lower).unwrap_or("0".into()), shown(upper)?))
    };
    let rates = [
        compare("violation rate", "violation_rate", "solution_risk_lower", "certified_risk"),
        compare("escape rate", "escape_rate", "compression_risk_lower", "compression_risk_upper"),
    ];
    let rates = rates.into_iter().flatten().collect::<Vec<_>>().join(", ");
    format!("{} (cell {}): {rates}", results.run.describe(row.combination), row.cell)
}
