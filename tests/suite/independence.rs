//! A certificate counts each record once, and says so when its records are not independent.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use scedlab::{Case, Method, Scenarios, WarningKind, risk};
use serde_json::{Value, json};

use crate::small_case::{project, rows};
use crate::support::{Project, assert_close, assert_contains};
use crate::sweep_support::{OUT, cells, column, sweep};

const FILE: &str = "kind = 'file'\nfile = 'e.csv'";

/// Two regions, each an AR(1) series with a standard deviation of 0.05.
fn series(rows: usize, correlation: f64) -> Vec<[f64; 2]> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(7);
    let (mut errors, fresh) = ([0.0; 2], 0.05 * (1.0 - correlation * correlation).sqrt());
    let next = |_| {
        errors = errors.map(|error| correlation * error + fresh * generator.sample::<f64, _>(StandardNormal));
        errors
    };
    (0..rows).map(next).collect()
}

fn table(rows: &[[f64; 2]]) -> String {
    rows.iter().fold("hills,coast\n".to_owned(), |text, [hills, coast]| text + &format!("{hills},{coast}\n"))
}

fn with_rows(errors: &str, rows: &[[f64; 2]]) -> Project {
    let project = project(errors);
    project.write("e.csv", table(rows));
    project
}

fn solved(project: &Project, options: &str) -> Value {
    project
        .run(&[vec!["solve", "case.toml", "--json"], options.split_whitespace().collect()].concat())
        .succeeds()
        .json()
}

#[track_caller]
fn assert_certified_on(found: &Value, observations: usize) {
    assert_eq!(found["distinct_scenarios"], observations);
    for kind in ["solution", "compression"] {
        let Some(complexity) = found[format!("{kind}_complexity")].as_u64() else { continue };
        let upper = risk::bounds(observations, complexity as usize, 1e-3).unwrap().upper;
        assert_eq!(found[format!("{kind}_risk")], json!([0.0, upper]));
    }
}

#[test]
fn a_record_drawn_twice_counts_once() {
    let project = with_rows(&format!("{FILE}\nreplacement = true"), &series(60, 0.0));
    for method in ["line-hull", "hull", "box"] {
        let found = solved(&project, &format!("--scenarios 3000 --method {method}"));
        assert_eq!((&found["scenarios"], &found["warnings"]), (&json!(3000), &json!([])));
        assert_certified_on(&found, 60);
    }
    project.run(&["solve", "case.toml"]).succeeds().prints(&["It rests on 60 distinct records"]);

    let found = solved(&project, "--scenarios 50 --set errors.shuffle=true --save-scenarios used.csv --validate 99");
    let mut used = rows(&project.read("used.csv"));
    used.sort_by(|a, b| a[0].total_cmp(&b[0]));
    used.dedup();
    assert!(used.len() < 50);
    assert_certified_on(&found, used.len());
    assert_eq!(found["validation"]["samples"], 60 - used.len());
}

#[test]
fn rows_copied_within_a_file_count_once_too() {
    let project = with_rows(FILE, &series(60, 0.0).repeat(30));
    assert_certified_on(&solved(&project, "--scenario-file e.csv"), 60);
    assert_certified_on(&solved(&project, "--scenarios 500"), 60);
}

#[test]
fn validation_takes_no_copy_of_a_scenario_for_a_fresh_draw() {
    let project = with_rows(FILE, &series(50, 0.0).repeat(4));
    assert_eq!(solved(&project, "--scenarios 30 --validate 170")["validation"]["samples"], 20);
}

#[test]
fn saving_correlated_records_says_that_their_order_is_lost() {
    let project = with_rows(&format!("{FILE}\nshuffle = true"), &series(600, 0.95));
    project.run(&["solve", "case.toml", "--save-scenarios", "s.csv"]).succeeds().notes(&["s.csv", "order of drawing"]);
}

#[test]
fn tuning_never_reaches_its_target_by_recycling_rows() {
    let recycled = [("replacement = true", 1), ("replacement = true\nshuffle = true", 1), ("", 40)];
    for (keys, copies) in recycled {
        let project = with_rows(&format!("{FILE}\n{keys}"), &series(200, 0.0).repeat(copies));
        let found = project.run(&["tune", "case.toml", "--risk", "0.01", "--json"]).exits(1).json();
        let reason = found["reason"].as_str().unwrap();
        assert!(reason.contains("too few rows: all 200 certify") && !reason.contains("replacement"), "{reason}");
        let last = found["rounds"].as_array().unwrap().last().unwrap();
        let upper = risk::bounds(200, last["complexity"].as_u64().unwrap() as usize, 1e-3 / 12.0).unwrap().upper;
        assert_close(last["certified_risk"].as_f64().unwrap(), upper, 1e-9);
    }
}

#[test]
fn no_refusal_recommends_recycling() {
    let project = with_rows(FILE, &series(5, 0.0));
    project.write("sweep.toml", "[sweep]\ncase = 'case.toml'\nscenarios = 6");
    for arguments in [vec!["solve", "case.toml", "--scenarios", "6"], sweep("")] {
        assert!(!project.run(&arguments).refuses(&["add records"]).stderr.contains("replacement"));
    }
}

#[test]
fn correlated_rows_get_a_warning_everywhere_and_the_gap_that_it_offers_lifts_it() {
    let project = with_rows(FILE, &series(2000, 0.95));
    let ran = project.run(&["solve", "case.toml", "--scenario-file", "e.csv"]).succeeds();
    let ran = ran.notes(&["warning: the certificate may not hold", "min_gap_rows = "]);
    let mut from_certificate = ran.stdout.lines().skip_while(|line| !line.starts_with("Certified"));
    assert_contains(from_certificate.nth(1).unwrap(), &["WARNING", "serially correlated"]);

    // Shuffling hides the order of the rows, and not their dependence.
    for options in ["--scenario-file e.csv", "--scenarios 2000", "--scenarios 1500 --set errors.shuffle=true"] {
        let found = solved(&project, options);
        assert_close(found["serial_correlation"].as_f64().unwrap(), 0.94, 0.03);
        assert_eq!(found["warnings"][0]["kind"], "serial_correlation");
    }
    project.run(&["tune", "case.toml", "--risk", "0.05"]).succeeds().prints(&["serially correlated"]);
    project.run(&["tune", "case.toml", "--risk", "0.0001"]).exits(1).prints(&["serially correlated"]);

    let gap = ran.stderr.trim().rsplit(' ').next().unwrap();
    let found = solved(&project, &format!("--set errors.min_gap_rows={gap} --save-scenarios used.csv"));
    let expected: Vec<_> = series(2000, 0.95).into_iter().step_by(gap.parse().unwrap()).map(Vec::from).collect();
    assert_eq!((&found["warnings"], rows(&project.read("used.csv"))), (&json!([]), expected));
}

#[test]
fn independent_rows_and_draws_get_no_warning() {
    let project = with_rows("kind = 'normal'\nsd = 0.05", &series(700, 0.0));
    for (options, is_measured) in [(&["--scenario-file", "e.csv"][..], true), (&[], false)] {
        let ran = project.run(&[&["solve", "case.toml", "--json"], options].concat()).succeeds();
        let found = ran.json();
        assert_eq!((ran.stderr.as_str(), &found["warnings"]), ("", &json!([])));
        assert_eq!(found["serial_correlation"].is_number(), is_measured);
    }
}

/// 1,200 hours. The temperature rises all along, so the nearest hours are neighbours, from both sides in turn.
fn history() -> Project {
    let project = project("kind = 'history'\nfile = 'h.csv'\nnear = { temperature = 600.2 }");
    let line = |(hour, [hills, coast]): (usize, [f64; 2])| {
        let time = jiff::Timestamp::from_second(1_700_000_000 / 3600 * 3600 + 3600 * hour as i64).unwrap();
        format!("{time},{},100,{},100,{hour}\n", 100.0 * (1.0 + hills), 100.0 * (1.0 + coast))
    };
    let lines: String = series(1200, 0.9).into_iter().enumerate().map(line).collect();
    project
        .write("h.csv", format!("time,hills_actual,hills_forecast,coast_actual,coast_forecast,temperature\n{lines}"));
    project
}

#[test]
fn the_hours_chosen_from_a_history_are_judged_in_the_order_of_time() {
    let project = history();
    project.run(&["solve", "case.toml"]).succeeds().notes(&["serially correlated", "min_gap_hours = "]);
    let spaced = "solve case.toml --scenarios 60 --set errors.min_gap_hours=15 --save-scenarios used.csv";
    let ran = project.run(&spaced.split(' ').collect::<Vec<_>>()).succeeds();
    assert!(!ran.notes(&["1120 within `min_gap_hours`"]).stderr.contains("warning"));
    let (used, all) = (rows(&project.read("used.csv")), series(1200, 0.9));
    [600, 615, 585, 630].iter().zip(&used).for_each(|(&hour, row)| assert_close(row[0], all[hour][0], 1e-12));
}

#[test]
fn a_sweep_shows_the_doubt_in_its_cells_on_the_terminal_and_in_all_that_it_draws() {
    let project = history();
    let shown = "[[table]]\ncolumns = ['certified_risk']\n[[figure]]\nx = 'errors.min_gap_hours'\ny = 'certified_risk'";
    let manifest = "repetitions = 2\n[sweep]\ncase = 'case.toml'\nscenarios = 80\nerrors.min_gap_hours = [0, 15]";
    project.write("sweep.toml", format!("{manifest}\n{shown}"));
    let warning = "errors.min_gap_hours=0, in 2 of 2 cells: the certificate may not hold";
    project.run(&sweep("")).succeeds().notes(&[warning]);
    assert_eq!(column(&cells(&project, OUT), "certificate_in_doubt"), json!([true, true, false, false]));
    project.run(&["report", OUT]).succeeds().notes(&[warning]);
    assert_contains(&project.read("results/sweep/report.html"), &[warning]);
    for file in ["tables/sweep.md", "tables/sweep.tex", "figures/sweep.svg"] {
        assert_contains(&project.read(&format!("{OUT}/{file}")), &["serially"]);
    }
}

#[test]
fn the_library_returns_the_warnings_and_the_notes_of_its_inputs() {
    let project = with_rows(&format!("{FILE}\nreplacement = true"), &series(300, 0.95));
    project.write("case.toml", format!("costs = 20\n{}", project.read("case.toml")));
    project.write("wide.csv", "hills,coast,inland\n0.1,0,0\n");
    let case = Case::open(project.path("case.toml").to_str().unwrap()).unwrap();
    let solve = |scenarios: &Scenarios| scedlab::solve(&case, scenarios, Method::LineHull, 1e-3).unwrap();

    let drawn = case.draw(900, 1).unwrap();
    for solution in [solve(&drawn), solve(&Scenarios::from_columns(drawn.columns().to_vec()).unwrap())] {
        assert!(solution.certificate_in_doubt() && solution.warnings[0].kind == WarningKind::SerialCorrelation);
        assert_eq!(solution.distinct_scenarios, Some(300));
    }
    let read = case.read_scenarios(&project.path("wide.csv")).unwrap();
    assert_contains(&case.notes().concat(), &["a single number for `costs`"]);
    assert_contains(&read.notes().concat(), &["not used: `inland`"]);
    assert_eq!(solve(&read).notes, [case.notes(), read.notes()].concat());
}

#[test]
fn draws_from_the_case_cannot_contradict_the_certificate_of_a_scenario_file() {
    let project = with_rows("kind = 'normal'\nsd = 0.1\nmean = -0.5", &series(700, 0.0));
    let arguments = ["solve", "case.toml", "--scenario-file", "e.csv", "--validate", "2000", "--method", "box"];
    let ran = project.run(&arguments).succeeds().prints(&["come from the case's [errors]"]);
    assert!(!(ran.stdout + &ran.stderr).contains("contradict"));
    let found = project.run(&[&arguments[..], &["--json"]].concat()).succeeds().notes(&["the case's [errors]"]).json();
    let validation = &found["validation"];
    assert!(validation["escape_rate"].as_f64() > Some(0.9) && validation["contradicts_certificate"].is_null());
}

#[test]
fn errors_that_cannot_be_real_get_a_note_whether_drawn_or_read() {
    // At a forecast of a quarter, +300 % is a farm's capacity.
    let notes = |errors: &str, rows: &str, options: &[&str]| {
        project(errors).write("e.csv", format!("hills,coast\n{rows}")).run(&[&["solve", "case.toml"], options].concat())
    };
    let file = ["--scenario-file", "e.csv"];
    notes("kind = 'normal'\nsd = [0.5, 0.01]", "", &[]).notes(&["below -100 % (in `hills`)"]);
    notes("kind = 'uniform'\nsd = 0.2", "", &["--set", "forecast=0.8"]).notes(&["capacity (in `hills`, `coast`)"]);
    notes("kind = 'normal'\nsd = 0.05\nmean = 1", "", &[]).notes(&["near +1 (in `hills`, `coast`)"]);
    notes("", "0,0\n0,3.1\n0.1,0\n", &file).notes(&["above its capacity (in `coast`)"]);
    notes("", "0.9,0\n1.2,0.1\n1.05,0\n", &file).notes(&["near +1 (in `hills`)", "subtract 1"]);
    notes(FILE, "0.9,1\n1.2,0.8\n1.05,1.1\n", &[]).notes(&["near +1"]);
    assert_eq!(notes("", "-1,0\n0,3\n1,0\n", &file).stderr.matches("note:").count(), 0);
    assert_eq!(notes("", "-1.5,0\n0,0\n", &file).stderr.matches("below -100 %").count(), 1);

    let project = project("kind = 'normal'\nsd = 0.4");
    project.write("sweep.toml", "repetitions = 30\n[sweep]\ncase = 'case.toml'\nscenarios = 100");
    assert_eq!(project.run(&sweep("")).succeeds().stderr.matches("below -100 %").count(), 1);
}
