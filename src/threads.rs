//! Threads for one large solve that has the machine to itself. Results never depend on their number.

use std::num::NonZero;
use std::thread;

/// Below this many scenarios, starting a thread costs more than it saves.
const FEWEST_SCENARIOS: usize = 100_000;

/// The threads worth using on a sample. The cells of a sweep run in a pool, which already fills the machine.
pub(crate) fn for_sample(scenarios: usize) -> usize {
    if scenarios < FEWEST_SCENARIOS || rayon::current_thread_index().is_some() {
        return 1;
    }
    thread::available_parallelism().map_or(1, NonZero::get).min(2 * scenarios / FEWEST_SCENARIOS)
}

/// Does `aside` on a thread of its own if `threads` allows and one can be had, and `work` on this one.
pub(crate) fn beside<A: Send, B>(threads: usize, aside: impl Fn() -> A + Sync, work: impl FnOnce() -> B) -> (A, B) {
    thread::scope(|scope| {
        let spawned = (threads > 1).then(|| thread::Builder::new().spawn_scoped(scope, &aside).ok()).flatten();
        let done = work();
        (spawned.and_then(|thread| thread.join().ok()).unwrap_or_else(&aside), done)
    })
}

/// `work(0)` to `work(count − 1)`, each on its own thread.
pub(crate) fn each<T: Send>(count: usize, work: &(impl Fn(usize) -> T + Sync)) -> Vec<T> {
    if count <= 1 {
        return vec![work(0)];
    }
    let (last, mut all) = beside(count, || work(count - 1), || each(count - 1, work));
    all.push(last);
    all
}
