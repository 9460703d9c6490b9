//! `scedlab submit`.

use std::collections::BTreeSet;
use std::process::ExitCode;

use super::output;
use super::run::{SweepArgs, conclude};
use crate::Result;
use crate::experiment::slurm::{self, Request, Submission};
use crate::experiment::{Experiment, Pending};

/// Send the missing cells of a sweep to Slurm as a job array, with a job that reports after it
///
/// Grids are fetched first, since compute nodes are often offline. Submit again to complete a sweep.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  scedlab submit experiments/validation.toml --tasks 20 --partition short --time 1:00:00 --memory 8G --cpus 4
  scedlab submit experiments/validation.toml --sbatch=--account=wind --print > submit.sh")]
pub(super) struct Args {
    #[command(flatten)]
    sweep: SweepArgs,
    /// The most tasks in the array
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = super::numbers::at_least_one::<u32>)]
    tasks: u32,
    /// Cores for each task
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = super::numbers::at_least_one::<u16>)]
    cpus: u16,
    /// The Slurm partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The time limit of each task, as Slurm writes it: 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// Memory for each task, as Slurm writes it: 8G
    #[arg(long, visible_alias = "mem", value_name = "SIZE")]
    memory: Option<String>,
    /// A further option for sbatch
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Print a shell script that submits the jobs, and submit nothing
    #[arg(long, visible_alias = "dry-run")]
    print: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut sweep = args.sweep.open()?;
    let Experiment { folder, plan, store, .. } = &sweep.experiment;
    let shard_count = (args.tasks as usize).min(plan.run.cell_count()).max(1);
    let pending = Pending::find(plan, store, shard_count, false);
    if pending.is_empty() {
        output::progress("Every cell is finished, so there is nothing to submit.");
        if args.print {
            return Ok(ExitCode::SUCCESS);
        }
        sweep.begin(&mut |note| output::notes([note])).map(drop)?;
        return conclude(&sweep.experiment, sweep.publish()?);
    }
    let shards: Vec<_> = pending.iter().map(|cell| cell.share).collect::<BTreeSet<_>>().into_iter().collect();
    let tasks = shards.len();
    let named = [("partition", &args.partition), ("time", &args.time), ("mem", &args.memory)];
    let named = named.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
    let submission = Submission::new(Request {
        name: plan.run.source.name(),
        manifest: &args.sweep.manifest,
        set: &args.sweep.set,
        out: folder,
        shards,
        shard_count,
        cpus: args.cpus.into(),
        needs_python: !plan.run.functions.is_empty(),
        options: named.chain(args.sbatch).collect(),
    })?;
    output::notes(submission.notes());
    if args.print {
        return output::print(submission.script()).map(|()| ExitCode::SUCCESS);
    }
    output::notes(match slurm::queued(folder) {
        Ok(earlier) => {
            earlier.map(|jobs| format!("earlier jobs for this folder ({jobs}) may solve some of the same cells"))
        }
        Err(error) => Some(format!("earlier jobs for this folder may still be queued: {error}")),
    });
    sweep.begin(&mut |note| output::notes([note])).map(drop)?;
    let (array, gather) = submission.submit()?;
    output::print(format_args!(
        "Submitted job {array} (tasks: {tasks}, cells: {}) and job {gather}, which reports after it.\n\
         `scedlab status {}` shows the progress.",
        pending.len(),
        sweep.experiment.folder.display()
    ))?;
    Ok(ExitCode::SUCCESS)
}
