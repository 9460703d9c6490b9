//! A sweep as a Slurm job array of shards, and a job that gathers them. The only file that knows Slurm.

use std::collections::BTreeMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::store::create_folder;
use crate::{Error, Result};

const LOGS: &str = "logs";
const JOBS: &str = "jobs.txt";

pub(crate) struct Submission {
    name: String,
    logs: PathBuf,
    /// The shards that still have work.
    shards: Vec<usize>,
    options: Vec<String>,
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
    /// For `sbatch`.
    pub options: Vec<String>,
}

impl Submission {
    pub(crate) fn new(request: Request<'_>) -> Result<Self> {
        let lost = |error| Error::failure(format!("cannot find this program or its working folder: {error}"));
        let (here, program) = (std::env::current_dir().map_err(lost)?, std::env::current_exe().map_err(lost)?);
        let start = format!("cd {} && exec {}", quote_path(&here)?, quote_path(&program)?);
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
            options: [vec![format!("--cpus-per-task={}", request.cpus)], request.options].concat(),
            shard_command,
            gather_command: format!("{start} report {}", quote_path(&out)?),
        })
    }

    /// The arguments of one `sbatch`. Slurm reads `%` in the path of a log as a placeholder.
    fn arguments(&self, role: &str, log: &str, command: &str) -> Vec<String> {
        let own = [
            "--parsable".to_owned(),
            format!("--job-name=scedlab-{}{role}", self.name),
            format!("--output={}/{log}.log", self.logs.to_string_lossy().replace('%', "%%")),
        ];
        [&own[..], &self.options, &[format!("--wrap={command}")]].concat()
    }

    fn array(&self) -> Vec<String> {
        [vec![format!("--array={}", ranges(&self.shards))], self.arguments("", "%A_%a", &self.shard_command)].concat()
    }

    fn gather(&self) -> Vec<String> {
        self.arguments("-report", "%j_report", &self.gather_command)
    }

    /// A shell script that does what `submit` does.
    pub(crate) fn script(&self) -> String {
        let lines =
            |arguments: Vec<String>| arguments.iter().map(|word| format!(" \\\n  {}", quote(word))).collect::<String>();
        let logs = quote(&self.logs.to_string_lossy());
        format!(
            "#!/bin/sh\nset -eu\nmkdir -p {logs}\n\
             array=$(sbatch{})\narray=${{array%%;*}}\n\
             # `afterany`: the report comes even if a task is cancelled, marked as partial.\n\
             report=$(sbatch --dependency=\"afterany:$array\"{})\n\
             printf '%s\\n' \"$array\" \"${{report%%;*}}\" | tee -a {logs}/{JOBS}",
            lines(self.array()),
            lines(self.gather())
        )
    }

    /// The ids of the array and of the gathering job.
    pub(crate) fn submit(&self) -> Result<(String, String)> {
        create_folder(&self.logs)?;
        let array = self.sbatch(&self.array())?;
        // `afterany`: the report comes even if a task is cancelled, marked as partial.
        let gather = self.sbatch(&[vec![format!("--dependency=afterany:{array}")], self.gather()].concat());
        let gather = gather.map_err(|error| {
            Error::failure(format!("job {array} is queued, but not its report; run `scedlab report` after it. {error}"))
        })?;
        Ok((array, gather))
    }

    fn sbatch(&self, arguments: &[String]) -> Result<String> {
        let output = Command::new("sbatch").args(arguments).stdin(Stdio::null()).output().map_err(|error| {
            Error::input(match error.kind() {
                ErrorKind::NotFound => "there is no `sbatch` here; submit from a Slurm login node, \
                                        or use `scedlab run --shard I/N` with another batch system"
                    .to_owned(),
                _ => format!("cannot start `sbatch`: {error}"),
            })
        })?;
        let answer = String::from_utf8_lossy(&output.stdout);
        let id = answer.lines().last().and_then(|line| line.split(';').next()).map(str::trim);
        let Some(id) = id.filter(|id| output.status.success() && id.parse::<u64>().is_ok()) else {
            let complaint = String::from_utf8_lossy(&output.stderr);
            return Err(Error::input(format!("Slurm refused the job; check the options. {}", complaint.trim())));
        };
        // The list only helps `status` to show the queue.
        let list = fs::File::options().append(true).create(true).open(self.logs.join(JOBS));
        let _ = list.and_then(|mut list| list.write_all(format!("{id}\n").as_bytes()));
        Ok(id.to_owned())
    }
}

/// The tasks of this folder that Slurm still holds, such as `2 running, 7 pending`.
pub(crate) fn queued(results: &Path) -> Option<String> {
    let ours = fs::read_to_string(results.join(LOGS).join(JOBS)).ok()?;
    let listing = Command::new("squeue").args(["--noheader", "--array", "--format=%F %T"]).output().ok()?.stdout;
    let mut states = BTreeMap::<String, usize>::new();
    for (id, state) in String::from_utf8_lossy(&listing).lines().filter_map(|line| line.trim().split_once(' ')) {
        if ours.lines().any(|known| known == id) {
            *states.entry(state.to_lowercase()).or_default() += 1;
        }
    }
    let parts: Vec<_> = states.iter().map(|(state, count)| format!("{count} {state}")).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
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
