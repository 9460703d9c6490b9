//! How much memory this process can count on, and whether a sample fits in it.

use std::fs::read_to_string;

use super::{Case, Method};
use crate::input::limits;
use crate::{Error, Result};

/// The bytes that drawing and solving take for each scenario, at their peak. The explicit models of `none` and
/// `hull` come on top, and are checked when they are built.
pub(super) fn scenario_bytes(case: &Case, method: Method) -> u64 {
    const NUMBER: u64 = size_of::<f64>() as u64;
    let errors = NUMBER * case.regions.len() as u64;
    // The outer shells are gathered, and each island's total error is kept.
    let searching =
        errors / 4 + NUMBER * (1 + super::totals::uncertain_islands(case).map_or(1, |all| all.len() as u64));
    let copies = match method {
        Method::Hull | Method::Outside => 3,
        Method::Gaussian => 1,
        _ => 0,
    };
    let discarding = if case.rules.discard_rounds > 0 { 2 * errors + 4 * NUMBER } else { 0 };
    let is_recorded = case.errors.as_ref().is_some_and(|errors| errors.pool().is_some());
    let counting_repeats = if is_recorded { 8 * NUMBER } else { 0 };
    // Hulls for curtailment and groups for soft lines read the whole sample at once. A few dozen lines are allowed for.
    let pricing = case.rules.overload_price.map_or(0, |_| 40 * NUMBER)
        + case.rules.curtailment_price.map_or(0, |_| 4 * errors + 8 * NUMBER);
    (1 + copies + u64::from(case.clip)) * errors + searching + discarding + counting_repeats + pricing
}

/// Refuses a sample past the limit, or one that would end the process for lack of memory.
pub(crate) fn check_sample(case: &Case, scenarios: usize, bytes_each: u64, memory_bytes: u64) -> Result<()> {
    limits::check_sample(scenarios, case.regions.len())?;
    let needed = bytes_each.saturating_mul(scenarios as u64);
    if needed <= memory_bytes {
        return Ok(());
    }
    let [needed_gb, at_hand_gb] = [needed, memory_bytes].map(|bytes| bytes as f64 / 1e9);
    Err(Error::input(format!(
        "{}: {scenarios} scenarios need about {needed_gb:.2} GB of memory and {at_hand_gb:.2} GB are at hand; \
         use at most {} scenarios, or allow more memory",
        case.name,
        memory_bytes / bytes_each
    )))
}

/// Three quarters of the least of the machine's memory, its control groups' limits and the process's own.
pub(crate) fn available_memory() -> u64 {
    // SAFETY: these calls only read, into the local that they are given.
    let (machine, own) = unsafe {
        let machine = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| u64::try_from(libc::sysconf(name)).ok());
        let own = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            (libc::getrlimit(resource, &mut limit) == 0).then_some(limit.rlim_cur)
        });
        (machine[0].zip(machine[1]).map(|(pages, size)| pages * size), own)
    };
    let limits = own.into_iter().chain([machine]).flatten().chain(control_group_limits());
    limits.min().unwrap_or(u64::MAX) / 4 * 3
}

/// Containers and Slurm set these.
fn control_group_limits() -> Vec<u64> {
    let mut limits = Vec::new();
    for line in read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, group, file) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", group, "memory.max"),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
            _ => continue,
        };
        for group in std::path::Path::new(group).ancestors() {
            let text = read_to_string(format!("{root}{}/{file}", group.display()));
            limits.extend(text.ok().and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits
}
