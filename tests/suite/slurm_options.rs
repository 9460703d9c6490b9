//! `submit` and `status` against shell scripts that stand in for `sbatch` and `squeue`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Project, Ran};
use crate::sweep_support::{OUT, study};

/// Keeps its arguments in `call-N`, one on a line, and answers as `sbatch --parsable` does.
const SBATCH: &str = r#"#!/bin/sh
id=101; while [ -e "call-$id" ]; do id=$((id + 1)); done
printf '%s\n' "$@" ${SBATCH_ARRAY_INX:+"--array=$SBATCH_ARRAY_INX"} > "call-$id"
for word; do case $word in --quiet | -Q) exit ;; --clusters=*) id="${id%%;*};${word##*[=,]}" ;; esac; done
echo "$id"
"#;
/// Only the cluster `south` has our array.
const SQUEUE: &str = r#"#!/bin/sh
[ -e down ] && { echo "Unable to contact slurm controller" >&2; exit 1; }
[ -n "${SQUEUE_PARTITION:-}" ] && exit
case "$*" in *--clusters=south*) printf 'CLUSTER: south\n101 RUNNING\n101 PENDING\n7 RUNNING\n' ;; *) echo "7 RUNNING" ;; esac
"#;

fn cluster() -> Project {
    let project = study("repetitions = 4\n[sweep]\ncase = 'case.toml'\nscenarios = 10");
    for (name, script) in [("bin/sbatch", SBATCH), ("bin/squeue", SQUEUE)] {
        fs::set_permissions(project.write(name, script).path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    project
}

fn on_login_node(project: &Project, mut command: Command) -> Ran {
    let path = format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap());
    command.current_dir(project.folder()).env("PATH", path);
    command.env("SBATCH_ARRAY_INX", "0-9").env("SQUEUE_PARTITION", "other").output().unwrap().into()
}

fn scedlab(project: &Project, arguments: &str) -> Ran {
    on_login_node(project, project.command(&arguments.split(' ').collect::<Vec<_>>()))
}

/// The arguments of one call that start with one of `options`.
fn asked(project: &Project, id: u32, options: &[&str]) -> Vec<String> {
    let call = project.read(&format!("call-{id}"));
    call.lines().filter(|word| options.iter().any(|option| word.starts_with(option))).map(String::from).collect()
}

#[test]
fn options_for_the_array_leave_the_report_job_alone_in_a_submission_and_in_its_script() {
    let submit = "submit sweep.toml --tasks 2 --sbatch=--dependency=afterok:7 --sbatch=--array=0-99%1 --sbatch=--quiet \
                  --sbatch=-Mnorth,south --sbatch=--account=wind";
    for is_printed in [false, true] {
        let project = cluster();
        let ran = scedlab(&project, &format!("{submit}{}", if is_printed { " --print" } else { "" }));
        let ran = ran.succeeds().notes(&["not `0-99`"]);
        if is_printed {
            let mut shell = Command::new("sh");
            shell.args(["-c", &ran.stdout]);
            on_login_node(&project, shell).succeeds();
        }
        let [array, report] = [101, 102].map(|id| asked(&project, id, &["--a", "--dep", "--cl", "--q"]).join(" "));
        assert_eq!(array, "--array=0-1%1 --dependency=afterok:7 --clusters=north,south --account=wind");
        assert_eq!(report, "--dependency=afterany:101 --clusters=south --account=wind");
        assert_eq!(project.read("results/sweep/logs/jobs.txt"), "101;south\n102;south\n");
    }
}

#[test]
fn status_asks_the_cluster_of_the_jobs_and_admits_when_it_cannot() {
    let (project, status) = (cluster(), format!("status {OUT}"));
    scedlab(&project, "submit sweep.toml").succeeds();
    scedlab(&project, &status).succeeds().prints(&["Nothing seems to be running"]);

    let project = cluster();
    scedlab(&project, "submit sweep.toml --sbatch=--clusters=south").succeeds().prints(&["job 101", "job 102"]);
    scedlab(&project, &status).succeeds().prints(&["Slurm jobs: 1 pending, 1 running"]);
    let failing = scedlab(project.write("down", ""), &status);
    let absent = Ran::from(project.command(&["status", OUT]).env("PATH", project.folder()).output().unwrap());
    for (ran, reason) in [(failing, "Unable to contact"), (absent, "cannot be started")] {
        assert!(!ran.succeeds().prints(&["Slurm jobs: unknown", reason]).stdout.contains("Nothing seems"));
    }
}

#[test]
fn a_job_that_inherits_no_variable_still_finds_its_named_grid() {
    let project = cluster();
    project.write("my grids/own.m", project.read("grid.m"));
    let mut submit = project.command(&["submit", "sweep.toml", "--tasks", "1", "--set", "grid=matpower:own"]);
    submit.env("SCEDLAB_GRIDS", project.path("my grids"));
    on_login_node(&project, submit).succeeds();
    for id in [101, 102] {
        let wrapped = asked(&project, id, &["--wrap="]).concat();
        let mut job = Command::new("/bin/sh");
        // With no folder in which to find pip, a job that missed the grid could not download one either.
        job.args(["-c", &wrapped["--wrap=".len()..]]).env_clear().env("PATH", project.path("bin"));
        Ran::from(job.env("SLURM_ARRAY_TASK_ID", "0").output().unwrap()).succeeds().prints(&["4 optimal"]);
    }
}
