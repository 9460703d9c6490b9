//! Running again does only what is missing, whatever stopped the run before.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::json;

use crate::support::{Project, Ran};
use crate::sweep_support::{OUT, cells, column, edit, journals, stored_cells, study, sweep, untimed};

const SWEEP: &str = "repetitions = 3\n[sweep]\ncase = ['case.toml']\nscenarios = [20, 40]\nmethod = ['hull', 'box']\n";
const ONE_COMBINATION: &str = "[sweep]\ncase = 'case.toml'\nscenarios = 50\n[validation]\nsamples = 100_000";

fn finished(manifest: &str) -> Project {
    let project = study(manifest);
    project.run(&sweep("")).succeeds();
    project
}

#[track_caller]
fn solves(project: &Project, options: &str, count: usize) -> Ran {
    project.run(&sweep(options)).succeeds().notes(&[&format!("sweep: {count} of")])
}

#[test]
fn a_second_run_solves_nothing_and_keeps_even_the_timings() {
    let project = finished(SWEEP);
    let first = cells(&project, OUT);
    solves(&project, "", 0);
    assert_eq!(cells(&project, OUT), first);
    solves(&project, "--force", 12);
    assert_ne!(cells(&project, OUT), first);
}

#[test]
fn only_added_cells_are_solved_and_the_results_hold_just_the_present_ones() {
    let project = finished(SWEEP);
    solves(&project, "--set scenarios=[20,30,40]", 6);
    solves(&project, "--set method=[box,line-hull]", 6);
    solves(&project, "--set repetitions=4", 4);
    solves(&project, "--set repetitions=1 --set scenarios=[40,30] --set method=box", 0);
    assert_eq!(column(&cells(&project, OUT), "scenarios"), json!([40, 30]));
}

#[test]
fn comments_figures_file_names_and_spelt_out_defaults_rerun_nothing() {
    let project = finished(SWEEP);
    project.write("renamed.toml", format!("# A comment.\nload_scale = 1\n{}", project.read("case.toml")));
    edit(&project, "sweep.toml", "case.toml']", "renamed.toml']\nline_scale = [1.0]");
    project.write("sweep.toml", project.read("sweep.toml") + "[[figure]]\nx = 'scenarios'\ny = 'cost'");
    solves(&project, "", 0);
    assert!(project.path("results/sweep/figures/sweep.png").exists());
    solves(&project, "--set figure.1.name=other", 0);
    assert!(!project.path("results/sweep/figures/sweep.png").exists());
}

#[test]
fn editing_a_case_or_a_grid_reruns_just_its_cells_and_a_dry_run_says_why() {
    let project = study(&SWEEP.replace("'case.toml'", "'case.toml', 'other.toml'"));
    project.write("other.toml", project.read("case.toml").replace("grid.m", "other.m"));
    project.write("other.m", project.read("grid.m").replace("0.006", "0.007"));
    let dry_run = || project.run(&sweep("--dry-run")).succeeds();
    dry_run().prints(&["case=other.toml method=box scenarios=40: 3 to run, new", "24 of 24 cells would run"]);
    assert!(!project.path("results").exists());
    solves(&project, "", 24);

    edit(&project, "other.m", "0.007", "0.008");
    assert!(!dry_run().prints(&["`grid` has changed", "12 of 24"]).stdout.contains("case=case.toml"));
    solves(&project, "", 12);
    edit(&project, "case.toml", "0.10,", "0.11,");
    dry_run().prints(&["`errors` has changed", "12 of 24"]);
    solves(&project, "", 12);
    solves(&project, "--set validation.samples=10", 24);
}

#[test]
fn a_cell_that_runs_out_of_time_fails_and_is_tried_again() {
    let project = study(SWEEP);
    project.run(&sweep("--set time_limit=1e-9")).exits(1).prints(&["12 failed"]).notes(&["time limit"]);
    project.run(&sweep("--dry-run")).succeeds().prints(&["failed last time"]);
    solves(&project, "", 12).prints(&["12 optimal"]);
}

#[test]
fn a_killed_run_resumes_to_the_results_of_an_unbroken_one() {
    for signal in ["KILL", "INT"] {
        let project = study(ONE_COMBINATION);
        // Far more than it can finish, so that the kill always finds it at work.
        let mut endless = project.command(&sweep("--jobs 1 --set repetitions=200000"));
        let mut child = with_default_interrupt(&mut endless).stderr(Stdio::null()).spawn().unwrap();
        while stored_cells(&project, OUT) == 0 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(20));
        }
        let status = project.run(&["status", OUT]);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(!child.wait().unwrap().success());
        status.succeeds().prints(&["Processes at work: 1"]);
        project.run(&["status", OUT]).succeeds().prints(&["Nothing seems to be running"]);

        let wanted = format!("--set repetitions={}", stored_cells(&project, OUT) + 5);
        solves(&project, &wanted, 5);
        project.run(&sweep(&format!("{wanted} --out unbroken"))).succeeds();
        assert_eq!(untimed(&project, OUT), untimed(&project, "unbroken"));
    }
}

/// A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
fn with_default_interrupt(command: &mut Command) -> &mut Command {
    use std::os::unix::process::CommandExt;
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    }
}

#[test]
fn a_full_disk_stops_the_run_and_keeps_what_was_stored() {
    let project = study(&SWEEP.replace("= 3", "= 50"));
    // A limit on file size makes a write fail halfway, as a full disk does.
    project.run_after("trap '' XFSZ; ulimit -f 40", &sweep("")).exits(1).notes(&["cannot write", "make room"]);
    let kept = stored_cells(&project, OUT);
    assert!(kept > 0);
    solves(&project, "", 200 - kept);
    project.run(&sweep("--out unbroken")).succeeds();
    assert_eq!(untimed(&project, OUT), untimed(&project, "unbroken"));
}

#[test]
fn a_damaged_file_is_named_once_and_its_lost_cells_are_solved_again() {
    let project = finished(SWEEP);
    let before = untimed(&project, OUT);
    let journal = journals(&project, OUT).remove(0);
    fs::write(&journal, fs::read_to_string(&journal).unwrap().replacen("optimal", "optimum", 2)).unwrap();
    solves(&project, "", 2).notes(&[journal.file_name().unwrap().to_str().unwrap(), "damaged"]);
    assert!(!solves(&project, "", 0).stderr.contains("damaged"));

    project.write("results/sweep/run.json", "{\"form").write("results/sweep/cells.parquet", "PAR");
    project.run(&["report", OUT]).refuses(&["run.json is damaged", "run the manifest again"]);
    solves(&project, "", 0).notes(&["run.json is damaged"]);
    assert_eq!(untimed(&project, OUT), before);
}

#[test]
fn two_runs_may_share_a_folder_and_many_cells_make_few_files() {
    let project = study("repetitions = 1000\n[sweep]\ncase = 'case.toml'\nscenarios = 10");
    let start = || project.command(&sweep("--jobs 1")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for child in [start(), start()] {
        Ran::from(child.wait_with_output().unwrap()).succeeds();
    }
    assert!(journals(&project, OUT).len() <= 2);
    project.run(&sweep("--out alone")).succeeds();
    assert_eq!(untimed(&project, OUT), untimed(&project, "alone"));
}
