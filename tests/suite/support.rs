//! A folder of files made from strings, and the binary run inside it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const BINARY: &str = env!("CARGO_BIN_EXE_scedlab");

/// A file of this repository.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the `shared` folder, such as `reference/expected.toml`. Tests that call this are `#[ignore]`d.
pub fn shared(path: &str) -> String {
    let folder = std::env::var_os("SCEDLAB_REFERENCE").expect("set SCEDLAB_REFERENCE to the `shared` folder");
    let folder = fs::canonicalize(folder).expect("SCEDLAB_REFERENCE names a folder");
    let folder = if folder.join("expected.toml").exists() { folder.parent().unwrap() } else { &folder };
    folder.join(path).display().to_string()
}

/// A temporary working folder. Its name has a space and an accent, so that every test tries those.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("étude 1 ").tempdir().unwrap())
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(self.folder());
        command
    }

    /// In a shell that first does `setup`, such as a `ulimit`.
    pub fn run_after(&self, setup: &str, arguments: &[&str]) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{setup}; exec \"$0\" \"$@\""), BINARY]).args(arguments);
        shell.current_dir(self.folder()).output().unwrap().into()
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}

/// A finished process.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Exit status 2, with each of `parts` in the message.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) -> Self {
        self.exits(2).notes(parts)
    }

    /// Each of `parts` is on standard output.
    #[track_caller]
    pub fn prints(self, parts: &[&str]) -> Self {
        assert_contains(&self.stdout, parts);
        self
    }

    /// Each of `parts` is on standard error.
    #[track_caller]
    pub fn notes(self, parts: &[&str]) -> Self {
        assert_contains(&self.stderr, parts);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

#[track_caller]
pub fn assert_contains(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

/// Within `tolerance`, relative to the expected value, or absolute where that is below 1.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "found {found}, expected {expected}");
}
