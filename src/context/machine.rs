//! What the machine, the container and the process's limits allow.

use std::path::{Path, PathBuf};

/// The memory that is assumed where the system does not tell.
const ASSUMED_MEMORY: u64 = 8 << 30;
/// The most of a data limit that is set aside for stacks.
const MAX_STACK_RESERVE: u64 = 64 << 20;

/// The number of cores that the process may use.
pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Returns the default memory budget.
///
/// It is three quarters of the machine's or the container's memory, which leaves the rest to the page cache. A limit on
/// the data segment does not count the cache, and needs room for stacks only.
pub(super) fn default_budget() -> u64 {
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let memory_limits = [physical_memory(), cgroup_limit(&membership, Path::new("/sys/fs/cgroup"))];
    let budget = memory_limits.into_iter().flatten().min().unwrap_or(ASSUMED_MEMORY) / 4 * 3;
    let [data_limit, address_limit] = process_limits();
    // Mapped files take addresses too.
    let budget = address_limit.map_or(budget, |limit| budget.min(limit / 2));
    match data_limit {
        Some(limit) => budget.min(limit - (limit / 4).min(MAX_STACK_RESERVE)),
        None => budget,
    }
}

/// The machine's memory in bytes, if the system tells.
fn physical_memory() -> Option<u64> {
    let report = std::fs::read_to_string("/proc/meminfo").ok()?;
    let total = report.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(total.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}

/// Returns the tightest memory limit of the control groups that `membership` lists, which are mounted at `root`.
///
/// A group is bound by its ancestors too, and a container sees its own group as the root.
fn cgroup_limit(membership: &str, root: &Path) -> Option<u64> {
    let limits = membership.lines().filter_map(|line| {
        let mut fields = line.splitn(3, ':').skip(1);
        // Version 2 names no controller, and version 1 has a line for each.
        let (mount, file) = match fields.next()? {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let group = Path::new(fields.next()?.trim_start_matches('/'));
        let read = |group| std::fs::read_to_string(mount.join(group).join(file)).ok();
        group.ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
    });
    limits.min()
}

/// The limits on the process's data segment and on its address space, where there are any.
#[cfg(target_os = "linux")]
fn process_limits() -> [Option<u64>; 2] {
    use rustix::process::{Resource, getrlimit};
    [Resource::Data, Resource::As].map(|resource| getrlimit(resource).current)
}

#[cfg(not(target_os = "linux"))]
fn process_limits() -> [Option<u64>; 2] {
    [None; 2]
}

/// Chooses a folder for temporary files that is on a disk, since spilling to RAM would save nothing.
pub(super) fn disk_temp_folder() -> PathBuf {
    let default = std::env::temp_dir();
    if !is_ram_backed(&default) {
        return default;
    }
    let usable = |path: &PathBuf| !is_ram_backed(path) && tempfile::tempfile_in(path).is_ok();
    ["/var/tmp", "."].map(PathBuf::from).into_iter().find(usable).unwrap_or(default)
}

/// Whether `path` is on a file system that lives in memory.
#[cfg(target_os = "linux")]
fn is_ram_backed(path: &Path) -> bool {
    const TMPFS: u32 = 0x0102_1994;
    const RAMFS: u32 = 0x8584_58f6;
    rustix::fs::statfs(path).is_ok_and(|stats| matches!(stats.f_type as u32, TMPFS | RAMFS))
}

#[cfg(not(target_os = "linux"))]
fn is_ram_backed(_path: &Path) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_bounds_a_control_group() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("jobs/memory.max", "3000\n"),
            ("jobs/one/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ];
        for (file, limit) in files {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/jobs/one\n", root.path()), Some(3000));
        assert_eq!(cgroup_limit("3:cpu:/a\n4:memory:/not/visible\n", root.path()), Some(2000));
        assert_eq!(cgroup_limit("0::/\n", root.path()), None);
    }
}
