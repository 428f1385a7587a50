//! Whether the system can give more memory, asked before it is needed.
//!
//! A cap on address space (`ulimit -v`) refuses a reservation. A control group grants any, and kills the
//! process when the pages are used, so its limit has to be read.

use std::fs;
use std::path::Path;

use bermudan_core::{Error, Result};

const MIB: f64 = (1 << 20) as f64;

/// The bytes that this process can still use, as far as the system tells. Otherwise, infinity.
pub fn available() -> f64 {
    free(Path::new("/"))
}

/// Passes a plan to use `bytes` more for the things called `name`.
///
/// # Errors
/// If the machine, a control group or the address space has no room for them.
pub fn check(name: &str, bytes: f64) -> Result<()> {
    bermudan_core::check::memory(name, bytes)?;
    // Small plans are many, and are not worth reading the system's files for.
    let left = if bytes < MIB { f64::INFINITY } else { available() };
    if bytes <= left {
        return Ok(());
    }
    let (needed, left) = (bytes / MIB, left / MIB);
    Err(Error::invalid(
        name,
        format_args!("need {needed:.0} MiB of memory, and {left:.0} MiB are left"),
    ))
}

fn free(root: &Path) -> f64 {
    (limit(root) - field(&root.join("proc/self/status"), "RssAnon:").unwrap_or(0.0)).max(0.0)
}

/// The bytes on a line such as `MemTotal: 8 kB`.
fn field(file: &Path, name: &str) -> Option<f64> {
    fs::read_to_string(file).ok()?.lines().find_map(|line| {
        let kibibytes = line.strip_prefix(name)?.trim_end_matches("kB").trim();
        Some(1024.0 * kibibytes.parse::<f64>().ok()?)
    })
}

/// The bytes of the machine or of this process's control groups, whichever are fewest.
fn limit(root: &Path) -> f64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let mut fewest = field(&root.join("proc/meminfo"), "MemTotal:").unwrap_or(f64::INFINITY);
    for line in read(Path::new("proc/self/cgroup")).lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let bytes = read(&Path::new(mount).join(group).join(file));
            fewest = fewest.min(bytes.trim().parse().unwrap_or(f64::INFINITY));
        }
    }
    fewest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_the_least_of_the_machine_and_every_enclosing_group() {
        let root = tempfile::tempdir().unwrap();
        let put = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            limit(root.path())
        };
        assert_eq!(limit(root.path()), f64::INFINITY);
        assert_eq!(put("proc/meminfo", "MemTotal:    8 kB\nMemFree: 1 kB\n"), 8192.0);
        assert_eq!(put("proc/self/cgroup", "4:memory:/old\n0::/jobs/one\n"), 8192.0);
        assert_eq!(put("sys/fs/cgroup/jobs/one/memory.max", "max\n"), 8192.0);
        assert_eq!(put("sys/fs/cgroup/jobs/memory.max", "5000\n"), 5000.0);
        assert_eq!(put("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n"), 3000.0);
        assert_eq!(free(root.path()), 3000.0);
        put("proc/self/status", "VmPeak: 9 kB\nRssAnon:\t 2 kB\n");
        assert_eq!(free(root.path()), 3000.0 - 2048.0);
    }
}
