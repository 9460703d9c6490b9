//! Shards, and Slurm.

use std::process::Command;
use std::time::Duration;

use crate::support::{Project, Ran, assert_contains, shared};
use crate::sweep_support::{OUT, stored_cells, study, sweep, untimed};

const SWEEP: &str = "repetitions = 6\n[sweep]\ncase = 'case.toml'\nscenarios = [20, 40]\nmethod = ['none', 'box']\n\
                     [[figure]]\nx = 'scenarios'\ny = 'cost'\n[[table]]\ncolumns = ['cost']";

#[test]
fn shards_cover_each_cell_once_and_a_partial_report_says_that_it_is_partial() {
    let project = study(SWEEP);
    project.run(&sweep("--shard 2/3")).succeeds().notes(&["8 of 24 cells to solve in shard 2/3"]);
    project.run(&sweep("--shard 2/3")).succeeds().notes(&["0 of 24"]);
    project.run(&["status", OUT]).succeeds().prints(&["8 of 24 cells finished", "16 missing"]);
    project.run(&["report", OUT]).succeeds().prints(&["Partial run: 8 of 24"]);
    for file in ["report.html", "figures/sweep.svg", "tables/sweep.md", "tables/sweep.tex"] {
        assert_contains(&project.read(&format!("{OUT}/{file}")), &["Partial"]);
    }
    project.run(&sweep("--shard 0/3")).succeeds();
    project.run(&sweep("--shard 1/3")).succeeds().prints(&["24 cells: 24 optimal"]);
    assert_eq!(stored_cells(&project, OUT), 24);
    assert!(!project.read("results/sweep/report.html").contains("Partial"));
    project.run(&sweep("--out whole")).succeeds();
    assert_eq!(untimed(&project, OUT), untimed(&project, "whole"));
    project.run(&sweep("--shard 3/3")).refuses(&["from 0 to N-1"]);
}

#[test]
fn the_printed_script_asks_only_for_shards_with_missing_cells() {
    let project = study(SWEEP);
    project.run(&sweep("--shard 1/4")).succeeds();
    let submit = "submit sweep.toml --print --tasks 4 --cpus 2 --partition short --time 1:00:00 --memory 8G";
    let asked = ["--array=0,2-3", "--cpus-per-task=2", "--partition=short", "--time=1:00:00", "--mem=8G", "afterany"];
    project.run(&submit.split(' ').collect::<Vec<_>>()).succeeds().prints(&asked);
}

#[test]
fn submitting_without_slurm_points_to_shards() {
    let project = study(SWEEP);
    let output = project.command(&["submit", "sweep.toml"]).env("PATH", project.folder()).output().unwrap();
    Ran::from(output).refuses(&["sbatch", "--shard"]);
}

#[test]
#[ignore = "needs root, Slurm's packages and the shared folder"]
fn slurm_completes_a_sweep_after_a_cancelled_task() {
    // The test starts itself again inside a private cluster, so it never touches a real one.
    const INSIDE: &str = "SCEDLAB_PRIVATE_SLURM";
    if std::env::var_os(INSIDE).is_none() {
        let mut cluster = Command::new(shared("slurm-local"));
        cluster.arg(std::env::current_exe().unwrap()).args(["--ignored", "slurm_completes_a_sweep"]).env(INSIDE, "1");
        Ran::from(cluster.output().unwrap()).succeeds().prints(&["1 passed"]);
        return;
    }
    let project = study(SWEEP);
    let (out, title) = ("out $HOME's 100%j", "title=it's \"$(quoted)\"; `safely`");
    let submit = ["submit", "sweep.toml", "--out", out, "--set", title, "--tasks", "3", "--time", "10"];
    project.run(&[&submit[..], &["--partition", "absent"]].concat()).refuses(&["Slurm refused", "partition"]);

    project.run(&[&submit[..], &["--partition", "main", "--sbatch=--hold"]].concat()).succeeds().prints(&["tasks: 3"]);
    project.run(&["status", out]).succeeds().prints(&["0 of 24", "4 pending"]);
    let jobs = project.read(&format!("{out}/logs/jobs.txt"));
    let jobs: Vec<_> = jobs.lines().collect();
    slurm("scancel", &[&format!("{}_1", jobs[0])]);
    slurm("scontrol", &["release", &format!("{0}_0,{0}_2,{1}", jobs[0], jobs[1])]);
    wait_for_queue();
    assert_contains(&project.read(&format!("{out}/report.html")), &["Partial run: 16 of 24"]);

    project.run(&submit).succeeds().prints(&["tasks: 1, cells: 8"]);
    wait_for_queue();
    assert_contains(&project.read(&format!("{out}/report.html")), &["24 optimal", "$(quoted)&quot;; `safely`</h1>"]);
    project.run(&submit).succeeds().notes(&["nothing to submit"]);

    let more = [&submit[..], &["--set", "repetitions=7", "--print"]].concat();
    run_script(&project, &project.run(&more).succeeds().stdout);
    wait_for_queue();
    project.run(&sweep("--set repetitions=7")).succeeds();
    assert_eq!(untimed(&project, out), untimed(&project, OUT));
}

fn run_script(project: &Project, script: &str) {
    Ran::from(Command::new("sh").args(["-c", script]).current_dir(project.folder()).output().unwrap()).succeeds();
}

fn slurm(program: &str, arguments: &[&str]) -> String {
    Ran::from(Command::new(program).args(arguments).output().unwrap()).succeeds().stdout
}

fn wait_for_queue() {
    for _ in 0..1200 {
        if slurm("squeue", &["--noheader"]).is_empty() {
            return;
        }
        std::thread::sleep(Duration::from_millis(500));
    }
    panic!("the queue is stuck:\n{}", slurm("squeue", &[]));
}
