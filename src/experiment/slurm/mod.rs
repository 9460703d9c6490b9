//! A sweep as a Slurm job array of shards, and a job that gathers them. The only module that knows Slurm.

mod options;
mod queue;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(crate) use queue::queued;

use self::options::Options;
use self::queue::Job;
use super::store::create_folder;
use crate::study::outside;
use crate::{Error, Result};

const LOGS: &str = "logs";
const JOBS: &str = "jobs.txt";

/// What a job needs to start and to find the grids that were fetched for it. They are written into its command,
/// because with `SBATCH_EXPORT=NONE` it inherits no variable.
const VARIABLES: [&str; 5] = ["SCEDLAB_CACHE", "SCEDLAB_GRIDS", "XDG_CACHE_HOME", "HOME", "LD_LIBRARY_PATH"];
/// It would make an array of the report job too.
const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

pub(crate) struct Submission {
    name: String,
    logs: PathBuf,
    /// The shards that still have work.
    shards: Vec<usize>,
    options: Options,
    shard_command: String,
    gather_command: String,
}

/// What to run, and on what. Paths are relative to the working folder.
pub(crate) struct Request<'a> {
    pub name: &'a str,
    pub manifest: &'a Path,
    pub set: &'a [String],
    pub out: &'a Path,
    pub shards: Vec<usize>,
    pub shard_count: usize,
    pub cpus: usize,
    /// Whether the sweep has a method of the user's own.
    pub needs_python: bool,
    /// For `sbatch`.
    pub options: Vec<String>,
}

impl Submission {
    pub(crate) fn new(request: Request<'_>) -> Result<Self> {
        let lost = |error| Error::failure(format!("cannot find this program or its working folder: {error}"));
        let (here, program) = (std::env::current_dir().map_err(lost)?, std::env::current_exe().map_err(lost)?);
        let export = |name: &str| Some(format!("export {name}={} && ", quote(&std::env::var(name).ok()?)));
        let mut exports: String = VARIABLES.into_iter().filter_map(export).collect();
        if request.needs_python || outside::host().is_some() {
            exports.extend(export("PYTHONPATH"));
        }
        if request.needs_python {
            exports +=
                &format!("export {}={} && ", outside::PYTHON_VARIABLE, quote_path(outside::interpreter().as_ref())?);
        }
        let program = match outside::host() {
            // With -P, a file in the working folder cannot pass for the package.
            Some(python) => format!("{} -P -m scedlab", quote_path(python)?),
            None => quote_path(&program)?,
        };
        let start = format!("cd {} && {exports}exec {program}", quote_path(&here)?);
        let out = here.join(request.out);
        if out.to_string_lossy().contains('\\') {
            return Err(Error::input(format!(
                "Slurm cannot log to {}; choose an --out with no backslash",
                out.display()
            )));
        }
        let mut shard_command = format!(
            "{start} run {} --out {} --jobs {} --shard \"$SLURM_ARRAY_TASK_ID\"/{}",
            quote_path(&Path::new(".").join(request.manifest))?,
            quote_path(&out)?,
            request.cpus,
            request.shard_count
        );
        for argument in request.set {
            shard_command += &format!(" --set {}", quote(argument));
        }
        Ok(Self {
            name: request.name.to_owned(),
            logs: out.join(LOGS),
            shards: request.shards,
            options: Options::sort([vec![format!("--cpus-per-task={}", request.cpus)], request.options].concat())?,
            shard_command,
            gather_command: format!("{start} report {}", quote_path(&out)?),
        })
    }

    /// On the options that are not passed on as they were given.
    pub(crate) fn notes(&self) -> &[String] {
        &self.options.notes
    }

    /// The arguments of one `sbatch`. Slurm reads `%` in the path of a log as a placeholder.
    fn arguments(&self, role: &str, log: &str, command: &str) -> Vec<String> {
        let own = [
            "--parsable".to_owned(),
            format!("--job-name=scedlab-{}{role}", self.name),
            format!("--output={}/{log}.log", self.logs.to_string_lossy().replace('%', "%%")),
        ];
        [&own[..], &self.options.shared, &[format!("--wrap={command}")]].concat()
    }

    fn array(&self) -> Vec<String> {
        let tasks = format!("--array={}{}", ranges(&self.shards), self.options.throttle);
        [vec![tasks], self.options.array_only.clone(), self.arguments("", "%A_%a", &self.shard_command)].concat()
    }

    /// Without its dependency and its cluster, which are known only once the array is queued.
    fn gather(&self) -> Vec<String> {
        self.arguments("-report", "%j_report", &self.gather_command)
    }

    /// A shell script that does what `submit` does.
    pub(crate) fn script(&self) -> String {
        let lines =
            |arguments: Vec<String>| arguments.iter().map(|word| format!(" \\\n  {}", quote(word))).collect::<String>();
        let (logs, array, gather) = (quote(&self.logs.to_string_lossy()), lines(self.array()), lines(self.gather()));
        format!(
            r#"#!/bin/sh
set -eu
unset {ARRAY_VARIABLE}
mkdir -p {logs}
array=$(sbatch{array})
echo "$array" | tee -a {logs}/{JOBS}
# `afterany`: the report comes even if a task is cancelled, marked as partial.
set -- --dependency="afterany:${{array%%;*}}"
case $array in *";"*) set -- "$@" --clusters="${{array#*;}}" ;; esac
report=$(sbatch "$@"{gather})
echo "$report" | tee -a {logs}/{JOBS}"#
        )
    }

    /// The ids of the array and of the gathering job.
    pub(crate) fn submit(&self) -> Result<(u64, u64)> {
        create_folder(&self.logs)?;
        let Job { id: array, cluster } = self.sbatch(&self.array())?;
        // `afterany`: the report comes even if a task is cancelled, marked as partial.
        let mut arguments = vec![format!("--dependency=afterany:{array}")];
        // A job can wait only for one on its own cluster.
        arguments.extend(cluster.map(|cluster| format!("--clusters={cluster}")));
        let gather = self.sbatch(&[arguments, self.gather()].concat()).map_err(|error| {
            Error::failure(format!("job {array} is queued, but not its report; run `scedlab report` after it. {error}"))
        })?;
        Ok((array, gather.id))
    }

    fn sbatch(&self, arguments: &[String]) -> Result<Job> {
        let output = Command::new("sbatch").args(arguments).env_remove(ARRAY_VARIABLE).stdin(Stdio::null()).output();
        let output = output.map_err(|error| {
            Error::input(match error.kind() {
                ErrorKind::NotFound => "there is no `sbatch` here; submit from a Slurm login node, \
                                        or use `scedlab run --shard I/N` with another batch system"
                    .to_owned(),
                _ => format!("cannot start `sbatch`: {error}"),
            })
        })?;
        let [answer, complaint] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        // With `--wait`, sbatch fails when the job does, though it was queued.
        let Some(job) = answer.lines().rev().find_map(Job::parse) else {
            let what = match output.status.success() {
                true => "`sbatch` named no job; look with `squeue` whether it queued one, and check the options.",
                false => "Slurm refused the job; check the options.",
            };
            return Err(Error::input(format!("{what} {}", complaint.trim())));
        };
        // The list only helps `status` to show the queue.
        let list = fs::File::options().append(true).create(true).open(self.logs.join(JOBS));
        let _ = list.and_then(|mut list| list.write_all(format!("{job}\n").as_bytes()));
        Ok(job)
    }
}

fn quote(word: &str) -> String {
    shlex::try_quote(word).expect("arguments and paths hold no NUL").into_owned()
}

fn quote_path(path: &Path) -> Result<String> {
    let refusal = || Error::input(format!("the path {} is not Unicode; rename it", path.display()));
    path.to_str().map(quote).ok_or_else(refusal)
}

/// Ascending indices as Slurm writes them: `0-3,7`.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    #[test]
    fn neighbouring_tasks_are_written_as_ranges() {
        assert_eq!(super::ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
