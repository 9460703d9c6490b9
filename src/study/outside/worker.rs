//! A Python process that calls a user's function. A crash or an endless loop there ends only that process.
//!
//! Each message is a line of JSON. Ours are followed by the arrays that they list, as raw numbers. `worker.py` is the
//! other end.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use super::Function;
use crate::dispatch::{Matrix, Watch};
use crate::{Error, Result};

/// Names the Python that runs users' methods.
pub(crate) const PYTHON_VARIABLE: &str = "SCEDLAB_PYTHON";

/// Both go with this program, so that the Python needs no scedlab of its own, let alone the same version.
const WORKER: &str = include_str!("worker.py");
const MODEL: &str = include_str!("../../../python/scedlab/model.py");
/// Takes the working folder off the path of modules, and runs as many bytes of its input as its argument says.
const START: &str = "import sys; sys.path[:] = filter(None, sys.path); exec(sys.stdin.buffer.read(int(sys.argv[1])))";
/// Cells that run side by side fill the machine already.
const THREAD_VARIABLES: [&str; 4] = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];
const TICK: Duration = Duration::from_millis(50);

static HOST: OnceLock<PathBuf> = OnceLock::new();

/// Says that this process is that Python. It then runs users' methods, and Slurm's jobs start scedlab through it.
pub fn hosted_by_python(interpreter: &Path) {
    HOST.get_or_init(|| interpreter.to_owned());
}

pub(crate) fn host() -> Option<&'static Path> {
    HOST.get().map(PathBuf::as_path)
}

/// The one that is asked for, the one that we run in, or the first on the `PATH`.
pub(crate) fn interpreter() -> OsString {
    let on_path = || {
        let folders: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH")?).collect();
        folders.into_iter().map(|folder| folder.join("python3")).find(|path| path.is_file())
    };
    let asked = std::env::var_os(PYTHON_VARIABLE).filter(|name| !name.is_empty());
    asked.or_else(|| host().map(Into::into)).or_else(|| on_path().map(Into::into)).unwrap_or_else(|| "python3".into())
}

/// What a worker says. `seconds` is the time in the function.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Message {
    Ready {},
    /// It asks for [`crate::dispatch::Engine::line_matrices`].
    Lines {
        rows: Option<Vec<usize>>,
        outage: Option<usize>,
    },
    Dispatch {
        set_points: Vec<f64>,
        participation: Vec<f64>,
        seconds: f64,
    },
    Keep {
        indices: Vec<usize>,
        seconds: f64,
    },
    NoDispatch {
        seconds: f64,
    },
    Fault {
        message: String,
    },
}

pub(super) struct Worker {
    process: Child,
    input: BufWriter<ChildStdin>,
    output: Receiver<String>,
    /// The file, for messages.
    name: String,
}

impl Worker {
    /// Runs the file's top level. That is not part of any cell, so it has no time limit.
    pub fn start(function: &Function, watch: &Watch) -> Result<Self> {
        let (python, name) = (interpreter(), function.path.display().to_string());
        let mut command = Command::new(&python);
        command.args(["-c", START, &WORKER.len().to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped());
        if rayon::current_thread_index().is_some() {
            command.envs(THREAD_VARIABLES.into_iter().filter(|name| std::env::var_os(name).is_none()).zip(["1"; 4]));
        }
        let mut process = command.spawn().map_err(|error| {
            let python = python.display();
            Error::input(format!("{name}: cannot start `{python}`: {error}; name a Python in {PYTHON_VARIABLE}"))
        })?;
        let (input, lines) = process.stdin.take().zip(process.stdout.take()).expect("both are pipes");
        let (heard, output) = channel();
        let mut worker = Self { process, input: BufWriter::new(input), output, name };
        let listen =
            move || BufReader::new(lines).lines().map_while(io::Result::ok).try_for_each(|line| heard.send(line));
        std::thread::Builder::new()
            .spawn(listen)
            .map_err(|error| Error::failure(format!("cannot start a thread: {error}")))?;

        // If the process has ended, the wait below says so.
        let _ = worker.input.write_all(WORKER.as_bytes());
        worker
            .send(json!({"model": MODEL, "path": worker.name, "source": function.source, "name": function.name}), &[]);
        match worker.hear(&Watch { deadline: None, ..watch.clone() })? {
            Message::Fault { message } => Err(Error::input(message)),
            _ => Ok(worker),
        }
    }

    /// A worker that has ended is noticed when its answer is awaited.
    pub fn send(&mut self, mut header: Value, arrays: &[Matrix]) {
        header["arrays"] = arrays.iter().map(|array| json!([array.name, array.shape])).collect();
        let mut numbers = arrays.iter().flat_map(|array| &array.values);
        let _ = writeln!(self.input, "{header}")
            .and_then(|()| numbers.try_for_each(|number| self.input.write_all(&number.to_ne_bytes())))
            .and_then(|()| self.input.flush());
    }

    /// After an error, the worker is of no more use.
    pub fn hear(&mut self, watch: &Watch) -> Result<Message> {
        loop {
            let heard = self.output.recv_timeout(TICK);
            // A program that starts Python may greet first.
            if let Some(message) = heard.as_ref().ok().and_then(|line| serde_json::from_str(line).ok()) {
                return Ok(message);
            }
            watch.check_stop()?;
            if let Some(status) = self.process.try_wait().ok().flatten().filter(|_| heard.is_err()) {
                // Ctrl-C reaches the worker before whoever waits has stopped the work. That is no failure of a cell.
                if status.signal() == Some(libc::SIGINT) {
                    std::thread::sleep(10 * TICK);
                    watch.check_stop()?;
                }
                // Its last words may still be on their way.
                let last = self.output.recv_timeout(TICK).ok().and_then(|line| serde_json::from_str(&line).ok());
                return last.ok_or_else(|| Error::failure(format!("{}: Python ended unasked ({status})", self.name)));
            } else if heard == Err(RecvTimeoutError::Disconnected) {
                std::thread::sleep(TICK);
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
