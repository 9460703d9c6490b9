//! `scedlab init`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use include_dir::{Dir, include_dir};

use super::output;
use crate::{Error, Result};

static BUNDLED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/experiments");

/// Write the bundled manifests and case files to DIR/experiments; overwrites nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scedlab init && scedlab run experiments/quickstart.toml")]
pub(super) struct Args {
    /// The project's folder [default: the working folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let root = args.folder.unwrap_or_default().join("experiments");
    let (mut folders, mut written, mut kept) = (vec![&BUNDLED], 0, 0);
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files() {
            let path = root.join(file.path());
            let is_new = write_new(&path, file.contents()).map_err(|error| {
                Error::input(format!("cannot write {}: {error}; choose another folder", path.display()))
            })?;
            *if is_new { &mut written } else { &mut kept } += 1;
            let differs = !is_new && !fs::read(&path).is_ok_and(|bytes| bytes == file.contents());
            output::notes(differs.then(|| format!("kept {}, which differs from the bundled file", path.display())));
        }
    }
    let kept = if kept > 0 { format!(" and kept {kept} that were there") } else { String::new() };
    let first = root.join("quickstart.toml").display().to_string();
    let first = shlex::try_quote(&first).unwrap_or_default();
    output::print(format_args!("Wrote {written} files to {}{kept}. Next:\n  scedlab run {first}", root.display()))?;
    Ok(ExitCode::SUCCESS)
}

/// False when the file is already there.
fn write_new(path: &Path, contents: &[u8]) -> io::Result<bool> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        // A part left by a full disk would be kept for ever.
        created => created?.write_all(contents).map(|()| true).inspect_err(|_| drop(fs::remove_file(path))),
    }
}
