//! `scedlab completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, output};
use crate::Result;

/// Print a script that completes scedlab's commands in your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  scedlab completions bash > ~/.local/share/bash-completion/completions/scedlab
  scedlab completions fish > ~/.config/fish/completions/scedlab.fish")]
pub(super) struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "scedlab", &mut script);
    output::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(ExitCode::SUCCESS)
}
