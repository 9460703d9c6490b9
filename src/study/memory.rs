//! How much memory this process can count on.

use std::fs::read_to_string;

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
