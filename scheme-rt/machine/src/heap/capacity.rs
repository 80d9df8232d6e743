//! How much memory the system will let this process have.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// An object's header could not hold the length of anything much larger.
const LARGEST_REQUEST: u64 = 1 << 46;
/// What a process needs besides its live data: code, stacks, a nursery.
const OVERHEAD_BYTES: usize = 24 << 20;
/// Live data gets one part in this many. The others are for garbage and for a copy in the making.
const PARTS: usize = 3;

/// The limits, in bytes. One that is not set is `None`.
#[derive(Clone, Copy, Default, Debug)]
pub struct Capacity {
    /// What `ulimit -v` and `ulimit -d` left for the process when it first asked.
    pub address_space: Option<usize>,
    /// The limit of its control group, beyond which it is killed rather than refused.
    pub container: Option<usize>,
    /// The machine's memory and swap.
    physical: Option<usize>,
}

impl Capacity {
    #[inline]
    pub fn of_process() -> &'static Capacity {
        static CAPACITY: LazyLock<Capacity> = LazyLock::new(Capacity::read);
        &CAPACITY
    }

    fn read() -> Capacity {
        let physical = physical_memory();
        // Version 1 of control groups spells "no limit" as a huge number.
        let container = cfg!(target_os = "linux").then(|| container_limit(Path::new("/")));
        let container = container.flatten().filter(|&limit| physical.is_none_or(|all| limit < all));
        Capacity { address_space: address_space_left(), container, physical }
    }

    /// The lower of the limits that have been set for the process.
    pub fn granted(&self) -> Option<usize> {
        self.address_space.into_iter().chain(self.container).min()
    }

    /// The most live data that is sure to fit within those limits, in whole mebibytes.
    pub fn safe_heap_bytes(&self) -> Option<usize> {
        self.granted()
            .map(|bytes| ((bytes.saturating_sub(OVERHEAD_BYTES) / PARTS) >> 20).max(1) << 20)
    }
}

/// Whether the system would give this much more memory now.
pub fn can_spare(bytes: usize) -> bool {
    bytes as u64 <= LARGEST_REQUEST
        && Capacity::of_process().physical.is_none_or(|all| bytes <= all)
        && super::block::can_reserve(bytes)
}

fn address_space_left() -> Option<usize> {
    cfg_select! {
        unix => {
            // Each limit, with the field of `statm` that counts the pages that it bounds.
            let left = [(libc::RLIMIT_AS, 0), (libc::RLIMIT_DATA, 5)].map(|(resource, field)| {
                let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
                // SAFETY: the call fills the structure, and keeps no pointer to it.
                unsafe { libc::getrlimit(resource, &mut limit) };
                if limit.rlim_cur == libc::RLIM_INFINITY {
                    return None;
                }
                let usage = fs::read_to_string("/proc/self/statm").unwrap_or_default();
                let pages = usage.split(' ').nth(field).and_then(|pages| pages.parse().ok());
                // SAFETY: the call has no preconditions.
                let used = pages.unwrap_or(0) * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
                Some(usize::try_from(limit.rlim_cur).ok()?.saturating_sub(used))
            });
            left.into_iter().flatten().min()
        }
        _ => { None }
    }
}

fn physical_memory() -> Option<usize> {
    cfg_select! {
        target_os = "linux" => {
            // SAFETY: zeros are a valid structure, which the call fills.
            let info = unsafe {
                let mut info: libc::sysinfo = std::mem::zeroed();
                (libc::sysinfo(&mut info) == 0).then_some(info)?
            };
            let units = (info.totalram as usize).checked_add(info.totalswap as usize)?;
            units.checked_mul(info.mem_unit as usize)
        }
        _ => { None }
    }
}

/// The lowest memory limit of this process's control group and those around it.
fn container_limit(root: &Path) -> Option<usize> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        // A container often has its own group mounted at the top, so the inner paths are missing.
        let read = |group| fs::read_to_string(root.join(mount).join(group).join(file)).ok();
        let texts = Path::new(group.trim_start_matches('/')).ancestors().filter_map(read);
        texts.filter_map(|text| text.trim().parse::<usize>().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_among(groups: &str, files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        let files = files.iter().map(|&(path, text)| (format!("sys/fs/cgroup/{path}"), text));
        for (path, text) in files.chain([("proc/self/cgroup".into(), groups)]) {
            fs::create_dir_all(root.path().join(&path).parent().unwrap()).unwrap();
            fs::write(root.path().join(path), text).unwrap();
        }
        container_limit(root.path())
    }

    #[test]
    fn the_lowest_limit_of_the_enclosing_groups_counts() {
        let nested =
            [("a/b/memory.max", "max\n"), ("a/memory.max", "500\n"), ("memory.max", "900")];
        assert_eq!(limit_among("0::/a/b\n", &nested), Some(500));
        assert_eq!(limit_among("0::/\n", &[("memory.max", "max\n")]), None);
        let first_version = [("memory/memory.limit_in_bytes", "700\n")];
        assert_eq!(limit_among("5:cpu:/\n4:memory:/docker/f00\n0::/\n", &first_version), Some(700));
    }

    #[test]
    fn live_data_gets_a_third_of_the_lower_limit() {
        let (address_space, container) = (Some(4 << 30), Some(324 << 20));
        let capacity = Capacity { address_space, container, physical: None };
        assert_eq!(capacity.safe_heap_bytes(), Some(100 << 20));
        assert_eq!(Capacity::default().safe_heap_bytes(), None);
    }
}
