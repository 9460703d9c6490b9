//! Threads for one large solve that has the machine to itself. Results never depend on their number.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Below this many scenarios, starting a thread costs more than it saves.
const FEWEST_SCENARIOS: usize = 100_000;

/// The threads worth using on a sample.
pub(crate) fn for_sample(scenarios: usize) -> usize {
    at_most(2 * scenarios / FEWEST_SCENARIOS)
}

/// As many of the `wanted` threads as there are idle cores, and at least one. The cells of a sweep run in a pool,
/// which already fills the machine.
pub(crate) fn at_most(wanted: usize) -> usize {
    if wanted <= 1 || rayon::current_thread_index().is_some() {
        return 1;
    }
    thread::available_parallelism().map_or(1, NonZero::get).min(wanted)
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

/// `work` for each item, in order. Each of the `threads` takes the next item as it gets free, and keeps the state
/// that `start` gave it.
pub(crate) fn map<I: Sync, S, T: Send>(
    threads: usize,
    items: &[I],
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &I) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_turns = |_| {
        let mut state = None;
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&at| at < items.len());
        places.map(|at| (at, work(state.get_or_insert_with(&start), &items[at]))).collect::<Vec<_>>()
    };
    let mut done: Vec<(usize, T)> = each(threads.min(items.len()), &take_turns).into_iter().flatten().collect();
    done.sort_unstable_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, result)| result).collect()
}
