//! Long work on a thread of its own, so that Python stays free to run other threads and to notice Ctrl-C.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use scedlab::{Error, ErrorKind, Monitor};

pyo3::import_exception!(scedlab.errors, InputError);
pyo3::import_exception!(scedlab.errors, Failure);

const TICK: Duration = Duration::from_millis(100);
/// Work that cannot look at its monitor by then, such as Qhull's, is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);
/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        _ => Failure::new_err(error.to_string()),
    }
}

/// Calls `show` at each tick with what the work is busy with. A panic becomes an exception.
pub fn wait_for<T: Send + 'static>(
    show: &Bound<'_, PyAny>,
    work: impl FnOnce(Monitor) -> scedlab::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (python, monitor, (finish, finished)) = (show.py(), Monitor::default(), channel());
    let shared = monitor.clone();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(finish.send(work(shared))));
    let thread = thread.map_err(|error| Failure::new_err(format!("cannot start a thread: {error}")))?;
    // What runs without the interpreter must be fit to share between threads, and a bare receiver is not.
    let finished = Mutex::new(finished);
    let wait = |time| python.detach(|| finished.lock().expect("only this thread locks it").recv_timeout(time));
    loop {
        match wait(TICK) {
            Ok(result) => return result.map_err(raise),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                let panic = python.detach(|| thread.join()).expect_err("only a panic ends it without a result");
                let words =
                    panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
                return Err(Failure::new_err(format!("internal error: {}", words.unwrap_or("a panic"))));
            }
        }
        if let Err(interruption) = python.check_signals().and_then(|()| show.call1((monitor.describe(),))) {
            monitor.stop();
            drop(wait(GRACE));
            return Err(interruption);
        }
    }
}
