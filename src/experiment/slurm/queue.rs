//! The jobs that a folder has sent to Slurm, and what has become of them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fmt, fs};

use super::{JOBS, LOGS};
use crate::{Error, Result};

/// As `sbatch --parsable` prints it: `17`, or `17;north` after `--clusters`.
pub(super) struct Job {
    pub id: u64,
    pub cluster: Option<String>,
}

impl Job {
    pub fn parse(line: &str) -> Option<Self> {
        let mut parts = line.trim().splitn(2, ';');
        Some(Self { id: parts.next()?.parse().ok()?, cluster: parts.next().map(String::from) })
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, ";{cluster}"))
    }
}

/// The tasks of this folder that Slurm still holds, such as `2 running, 7 pending`. An error means that nobody knows.
pub(crate) fn queued(results: &Path) -> Result<Option<String>> {
    let mut by_cluster = BTreeMap::<Option<String>, BTreeSet<u64>>::new();
    for job in fs::read_to_string(results.join(LOGS).join(JOBS)).unwrap_or_default().lines().filter_map(Job::parse) {
        by_cluster.entry(job.cluster).or_default().insert(job.id);
    }
    let mut states = BTreeMap::<String, usize>::new();
    for (cluster, ours) in by_cluster {
        for (id, state) in squeue(cluster.as_deref())?.lines().filter_map(|line| line.trim().split_once(' ')) {
            if id.parse().is_ok_and(|id| ours.contains(&id)) {
                *states.entry(state.to_lowercase()).or_default() += 1;
            }
        }
    }
    let parts: Vec<_> = states.iter().map(|(state, count)| format!("{count} {state}")).collect();
    Ok((!parts.is_empty()).then(|| parts.join(", ")))
}

/// The id of its array and the state of each task, one on a line.
fn squeue(cluster: Option<&str>) -> Result<String> {
    let mut command = Command::new("squeue");
    command.args(["--noheader", "--array", "--all", "--format=%F %T"]).stdin(Stdio::null());
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    // A user's standing filters, such as SQUEUE_PARTITION, would hide jobs.
    for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
        command.env_remove(name);
    }
    let output =
        command.output().map_err(|error| Error::failure(format!("`squeue` cannot be started here: {error}")))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::failure(format!(
            "`squeue` failed: {}",
            complaint.trim().lines().last().unwrap_or("no reason given")
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
