//! The names of the first release, which users' scripts and programs rely on. More may come; none of these may go.

use std::path::Path;
use std::process::ExitCode;

use scedlab::risk::{self, Bounds};
use scedlab::{
    BusPrice, Case, Error, LineLimit, Method, OutageSummary, Scenarios, Seconds, Solution, Status, UnitDispatch,
};
use serde_json::Value;

use crate::support::{Project, repository};
use crate::sweep_support::{OUT, cells, study, sweep};

#[track_caller]
fn assert_keys(object: &Value, keys: &str) {
    for key in keys.split_whitespace() {
        assert!(object.get(key).is_some(), "no `{key}` in {object}");
    }
}

fn json(project: &Project, arguments: &str) -> Value {
    project.run(&arguments.split(' ').chain(["--json"]).collect::<Vec<_>>()).json()
}

const SOLUTION: &str = "status reason method scenarios beta cost deterministic_cost uncertainty_cost \
    solution_complexity compression_complexity solution_risk compression_risk support cost_support degenerate \
    repeated_scenarios discarded units prices binding_lines overloaded_lines outages seconds validation";
const LINE: &str = "row from_bus to_bus outage rating_mw scenarios shadow_price lacking_mw";

#[test]
fn the_json_keys() {
    let project = study("");
    let solved = json(&project, "solve case.toml --scenarios 20 --validate 2000");
    assert_keys(&solved, SOLUTION);
    assert_keys(&solved["units"][0], "row bus dispatch_mw participation");
    assert_keys(&solved["prices"][0], "bus price energy congestion");
    assert_keys(&solved["binding_lines"][0], LINE);
    assert_keys(&solved["seconds"], "load compress formulate solve support");
    assert_keys(
        &solved["validation"],
        "samples violation_rate violation_interval line_violation_rate unit_violation_rate ramp_violation_rate \
         most_violated_lines escape_rate escape_interval outside_bounds contradicts_certificate seconds seconds_drawing",
    );
    assert_keys(&solved["validation"]["most_violated_lines"][0], "row outage rate");

    let infeasible = json(&project, "solve case.toml --set line_scale=0.1 --set outages=all");
    assert_keys(&infeasible, SOLUTION);
    assert_keys(&infeasible["overloaded_lines"][0], LINE);
    assert_keys(&infeasible["outages"], "checked splitting dropped");

    let tuned = json(&project, "tune case.toml --risk 0.2");
    assert_keys(&tuned, SOLUTION);
    assert_keys(&tuned["rounds"][0], "scenarios beta status cost complexity certified_risk seconds");
    assert_keys(&json(&project, "risk --scenarios 9 --complexity 1"), "lower upper wait_and_judge a_priori");

    let inspected = json(&project, "inspect case.toml");
    assert_keys(
        &inspected,
        "grid base_mva buses branches units load_mw shunt_mw dispatchable_units capacity_mw minimum_mw \
         units_with_ramp_limits costs cost_problem unrated_branches islands wind_areas regions errors left_out notes \
         unit_rows",
    );
    assert_keys(&inspected["buses"], "total in_service");
    assert_keys(&inspected["islands"][0], "first_bus buses load_mw capacity_mw");
    assert_keys(&inspected["regions"][0], "name farms forecast_mw");
    assert_keys(&inspected["unit_rows"][0], "row bus area min_mw max_mw role fuel");
    let with_a_farm = json(&project, "inspect case.toml --set region.1.units=[1]");
    assert_keys(&with_a_farm["wind_areas"][0], "area capacity_mw rows");
}

#[test]
fn the_columns() {
    let project = study("[sweep]\ncase = 'case.toml'\nscenarios = 20\n[validation]\nsamples = 10");
    project.run(&sweep("")).succeeds();
    let row = Value::Object(cells(&project, OUT).remove(0));
    assert_keys(&row, "case method scenarios seed beta repetition buses cell");
    // The first line of a released journal lists the others.
    let journal = std::fs::read_to_string(repository("tests/data/stored_run/journals/1-first.journal")).unwrap();
    let header: Value = serde_json::from_str(journal.lines().next().unwrap().splitn(3, ' ').nth(2).unwrap()).unwrap();
    let names: Vec<&str> = header["columns"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    assert_eq!(names.len(), 47);
    assert_keys(&row, &names.join(" "));

    project.run(&["solve", "case.toml", "--tables", "out"]).succeeds();
    for (file, header) in [
        ("out/units.csv", "row,bus,dispatch_mw,participation"),
        ("out/prices.csv", "bus,price,energy,congestion"),
        ("out/lines.csv", "row,from_bus,to_bus,flow_mw,rating_mw,shadow_price"),
        (
            "results/sweep/tables/certificates.csv",
            "Combination,Runs,Violation rate,Certified risk,Escape rate,Escape bound,Outside bounds,Share outside,β,\
             Contradictions",
        ),
    ] {
        assert!(project.read(file).starts_with(header), "{file}");
    }
}

#[test]
fn the_commands_and_their_flags() {
    let solving = "--method --seed --beta --set --validate --tables --format --save-scenarios --json";
    for (command, flags) in [
        ("solve", &*format!("{solving} --scenarios --scenario-file")),
        ("tune", &format!("{solving} --risk")),
        ("risk", "--scenarios --complexity --beta --json"),
        ("inspect", "--set --units --json"),
        ("run", "--out --set --jobs -j --dry-run --force --shard"),
        ("submit", "--out --set --tasks --cpus --partition --time --memory --mem --sbatch --print --dry-run"),
        ("replay", "--inputs --json"),
        ("fit", "--hours --set"),
        ("report", "--help"),
        ("status", "--help"),
        ("init", "--help"),
        ("completions", "--help"),
    ] {
        let help = Project::new().run(&[command, "--help"]).succeeds().stdout;
        let options = help.split("Example").next().unwrap();
        for flag in flags.split(' ') {
            assert!(options.split([' ', ',', ']', '\n']).any(|word| word == flag), "{command} has no {flag}");
        }
    }
}

/// Most of this test is that it compiles.
#[test]
fn the_rust_api() {
    fn is_shareable<T: Clone + std::fmt::Debug + Send + Sync + 'static>() {}
    fn is_comparable<T: Clone + std::fmt::Debug + PartialEq + serde::Serialize>() {}
    fn is_an_error<T: std::error::Error + Eq>() {}
    let _ = [is_shareable::<Case>, is_shareable::<Scenarios>, is_shareable::<Solution>, is_shareable::<Error>];
    let _ = [is_comparable::<UnitDispatch>, is_comparable::<BusPrice>, is_comparable::<LineLimit>];
    let _ = [is_comparable::<OutageSummary>, is_comparable::<Seconds>, is_comparable::<Bounds>];
    let _ = [is_comparable::<Method>, is_comparable::<Status>, is_an_error::<Error>];

    let _: fn() -> ExitCode = scedlab::cli::main;
    let _: fn(&Case, &Path) -> scedlab::Result<Scenarios> = Case::read_scenarios;
    let _: fn(&Error) -> bool = Error::is_bad_input;
    let _: fn(&Seconds) -> f64 = Seconds::certified;
    let _ = |s: Seconds| -> [f64; 5] { [s.load, s.compress, s.formulate, s.solve, s.support] };
    let _ = |u: UnitDispatch| -> (usize, u64, f64, f64) { (u.row, u.bus, u.dispatch_mw, u.participation) };
    let _ = |p: BusPrice| -> (u64, [Option<f64>; 3]) { (p.bus, [p.price, p.energy, p.congestion]) };
    let _ = |l: LineLimit| -> (usize, [u64; 2], Option<usize>) { (l.row, [l.from_bus, l.to_bus], l.outage) };
    let _ = |l: LineLimit| -> (f64, [Option<f64>; 2]) { (l.rating_mw, [l.shadow_price, l.lacking_mw]) };
    let _ = |l: LineLimit, o: OutageSummary| -> (usize, [Vec<usize>; 3]) {
        (o.checked, [o.splitting, o.dropped, l.scenarios])
    };
    let _ = |b: Bounds| -> ([f64; 3], Option<f64>) { ([b.lower, b.upper, b.wait_and_judge], b.a_priori) };

    let case = Case::open(&repository("experiments/cases/quickstart.toml")).unwrap();
    let scenarios: Scenarios = case.draw(20_usize, 1_u64).unwrap();
    let columns: &[Vec<f64>] = scenarios.columns();
    assert!(Scenarios::from_columns(columns.to_vec()).unwrap() == scenarios && !scenarios.is_empty());
    let s: Solution = scedlab::solve(&case, &scenarios, Method::default(), 1e-3).unwrap();
    let bounds: Bounds = risk::bounds(scenarios.len(), s.solution_complexity.unwrap(), s.beta).unwrap();
    assert_eq!((s.status, s.method, s.scenarios), (Status::Optimal, Method::LineHull, 20_usize));
    assert_eq!((s.certified_risk(), Solution::default().status), (Some(bounds.upper), Status::Failed));
    let _: [Option<f64>; 3] = [s.cost, s.deterministic_cost, s.uncertainty_cost];
    let _: [Option<[f64; 2]>; 2] = [s.solution_risk, s.compression_risk];
    let _: [Option<Vec<usize>>; 3] = [s.support, s.cost_support, s.discarded];
    let _: [Option<bool>; 2] = [s.degenerate, s.repeated_scenarios];
    let _: [Option<Vec<LineLimit>>; 2] = [s.binding_lines, s.overloaded_lines];
    let _: (Option<Vec<UnitDispatch>>, Option<Vec<BusPrice>>) = (s.units, s.prices);
    let _: (Option<String>, Option<usize>) = (s.reason, s.compression_complexity);
    let _: (Option<OutageSummary>, Seconds) = (s.outages, s.seconds);

    let methods = [Method::None, Method::Hull, Method::Box, Method::LineHull, Method::Deterministic, Method::Gaussian];
    assert_eq!(methods.map(Method::name), ["none", "hull", "box", "line-hull", "deterministic", "gaussian"]);
    assert_eq!(methods.map(|method| method.to_string().parse::<Method>().unwrap()), methods);
    let statuses = [Status::Optimal, Status::Infeasible, Status::Failed, Status::Skipped];
    assert_eq!(statuses.map(Status::name), ["optimal", "infeasible", "failed", "skipped"]);
}
