//! What a long solve shows while the user waits, and the stop for work that cannot watch the time itself.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::output;
use crate::dispatch::{Activity, Monitor};

/// A solve that is done by then shows nothing.
const SILENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(200);
/// The solvers stop themselves at the time limit. Qhull and a long factorisation cannot, and get this much more.
const GRACE: Duration = Duration::from_secs(1);

/// Does `work` while another thread tells what it is busy with. `give_up` ends the process if the work is still
/// looking for its dispatch well after `time_limit`.
pub(super) fn showing_progress<T>(
    monitor: &Monitor,
    time_limit: Option<Duration>,
    give_up: impl Fn() + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (started, (still_working, until_done)) = (Instant::now(), channel::<()>());
    let show = move || {
        let (mut spinner, mut next_line) = (None, SILENCE);
        while until_done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let (elapsed, activity) = (started.elapsed(), monitor.activity());
            if time_limit.is_some_and(|limit| elapsed > limit.saturating_add(GRACE)) && activity != Activity::Validating
            {
                spinner.iter().for_each(ProgressBar::finish_and_clear);
                give_up();
            }
            let line = format!("{:.0} s: {activity}", elapsed.as_secs_f64());
            if elapsed >= SILENCE && output::is_rich_terminal() {
                let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
                spinner.set_message(line);
                spinner.tick();
            } else if elapsed >= next_line {
                output::progress(line);
                // Ever rarer, so that a log stays short.
                next_line = elapsed + SILENCE.max(elapsed / 4);
            }
        }
        spinner.iter().for_each(ProgressBar::finish_and_clear);
    };
    std::thread::scope(|scope| {
        // Without a thread the work goes on in silence.
        drop(std::thread::Builder::new().spawn_scoped(scope, show));
        let _still_working = still_working;
        work()
    })
}
