//! How much more memory the system will give this process. Only Linux tells; elsewhere nothing is known.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The bytes that are left under each kind of limit.
pub(crate) struct Room {
    /// The process's address space now.
    pub size: usize,
    /// Under `ulimit -v` and `ulimit -d`. Beyond this an allocation fails.
    pub addresses: usize,
    /// Of the machine and the process's control groups. Beyond this the process is killed.
    pub pages: usize,
}

/// A control group with a limit on memory.
struct Group {
    folder: PathBuf,
    files: &'static Files,
}

/// The names in one version of control groups.
struct Files {
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The entries of `memory.stat` for cached files, which make way.
    cache: [&'static str; 2],
}

const VERSION_1: Files = Files {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: ["total_inactive_file ", "total_active_file "],
};
const VERSION_2: Files = Files {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    cache: ["inactive_file ", "active_file "],
};

/// The first version writes "no limit" as a number above this.
const NO_LIMIT: u64 = 1 << 60;

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

/// The number after `label` at the start of a line.
fn field(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

impl Group {
    /// The process's own groups and those above them. A container sees its own as the top.
    fn all(root: &Path) -> Vec<Group> {
        let mut groups = Vec::new();
        for line in read(root, "proc/self/cgroup").lines() {
            let (files, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", path] => (&VERSION_2, path),
                [_, controllers, path] if controllers.split(',').any(|name| name == "memory") => (&VERSION_1, path),
                _ => continue,
            };
            let folders =
                Path::new(path.trim_start_matches('/')).ancestors().map(|path| root.join(files.mount).join(path));
            groups.extend(folders.map(|folder| Group { folder, files }).filter(|group| group.room().is_some()));
        }
        groups
    }

    fn room(&self) -> Option<u64> {
        let limit = field(&read(&self.folder, self.files.limit), "").filter(|&limit| limit < NO_LIMIT)?;
        let usage = field(&read(&self.folder, self.files.usage), "")?;
        let details = read(&self.folder, "memory.stat");
        let cache: u64 = self.files.cache.iter().filter_map(|label| field(&details, label)).sum();
        Some(limit.saturating_sub(usage.saturating_sub(cache)))
    }
}

impl Room {
    pub fn now() -> Room {
        static GROUPS: OnceLock<Vec<Group>> = OnceLock::new();
        if !cfg!(target_os = "linux") {
            return Room { size: 0, addresses: usize::MAX, pages: usize::MAX };
        }
        Room::under(Path::new("/"), GROUPS.get_or_init(|| Group::all(Path::new("/"))))
    }

    fn under(root: &Path, groups: &[Group]) -> Room {
        let [status, limits, machine] =
            ["proc/self/status", "proc/self/limits", "proc/meminfo"].map(|name| read(root, name));
        let kilobytes = |text: &str, label: &str| field(text, label).map(|count| count.saturating_mul(1024));
        let left = |limit: &str, used: &str| Some(field(&limits, limit)?.saturating_sub(kilobytes(&status, used)?));
        let addresses = [left("Max address space", "VmSize:"), left("Max data size", "VmData:")];
        let free =
            kilobytes(&machine, "MemAvailable:").map(|free| free + kilobytes(&machine, "SwapFree:").unwrap_or(0));
        let bytes = |count: Option<u64>| count.and_then(|count| usize::try_from(count).ok()).unwrap_or(usize::MAX);
        Room {
            size: bytes(kilobytes(&status, "VmSize:").or(Some(0))),
            addresses: bytes(addresses.into_iter().flatten().min()),
            pages: bytes(groups.iter().filter_map(Group::room).chain(free).min()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(files: &[(&str, &str)]) -> [usize; 3] {
        let root = tempfile::tempdir().unwrap();
        let always = [
            ("proc/self/status", "Name:\tdioph\nVmSize:\t    2000 kB\nVmData:\t     100 kB\n"),
            ("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    7000 kB\nSwapFree: 1000 kB\n"),
        ];
        for (name, text) in always.iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, text)).unwrap();
        }
        let Room { size, addresses, pages } = Room::under(root.path(), &Group::all(root.path()));
        [size, addresses, pages]
    }

    #[test]
    fn limits_of_the_process() {
        assert_eq!(room(&[]), [2_048_000, usize::MAX, 8_192_000]);
        let limits = "Max data size   unlimited  unlimited  bytes\nMax address space   3000000  unlimited  bytes\n";
        assert_eq!(room(&[("proc/self/limits", limits)])[1], 952_000);
    }

    #[test]
    fn the_tightest_group_counts_without_its_cached_files() {
        let second = [
            ("proc/self/cgroup", "0::/jobs/one\n"),
            ("sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/one/memory.current", "100\n"),
            ("sys/fs/cgroup/jobs/memory.max", "5000\n"),
            ("sys/fs/cgroup/jobs/memory.current", "4000\n"),
            ("sys/fs/cgroup/jobs/memory.stat", "anon 3500\ninactive_file 300\nactive_file 200\n"),
        ];
        assert_eq!(room(&second)[2], 1500);
        let first_in_a_container = [
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "6000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
        ];
        assert_eq!(room(&first_in_a_container)[2], 5000);
    }
}
