//! Asks the system how much memory this process may use.

/// In bytes, as far as they are known.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The least that `ulimit` or a control group allows.
    pub cap: Option<u64>,
    /// What the machine has.
    pub machine: Option<u64>,
}

impl Limits {
    pub fn of_this_process() -> Limits {
        let read = |path: &str| std::fs::read_to_string(path).ok();
        Limits {
            cap: resource_limit().into_iter().chain(group_limit(&read)).min(),
            machine: machine(),
        }
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn resource_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current).min()
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn resource_limit() -> Option<u64> {
    None
}

#[cfg(target_os = "linux")]
fn machine() -> Option<u64> {
    let text = std::fs::read_to_string("/proc/meminfo").ok()?;
    let total = text.lines().find_map(|line| line.strip_prefix("MemTotal:")?.strip_suffix("kB"))?;
    total.trim().parse().ok().map(|kib: u64| kib << 10)
}

/// A browser does not say what it has, and a phone ends a page that takes much more than this.
#[cfg(target_family = "wasm")]
fn machine() -> Option<u64> {
    Some(1 << 29)
}

#[cfg(not(any(target_os = "linux", target_family = "wasm")))]
fn machine() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.total_memory()).filter(|&bytes| bytes > 0)
}

/// The least limit of the process's own control group and of those above it, in either version of
/// Linux's interface. Slurm and systemd put the limit on a group somewhere above the process's own.
fn group_limit(read: &dyn Fn(&str) -> Option<String>) -> Option<u64> {
    let (groups, mounts) = (read("/proc/self/cgroup")?, read("/proc/self/mountinfo")?);
    let is_memory = |controllers: &str| controllers.split(',').any(|it| it == "memory");
    let limit_under = |mount: &str| {
        let fields = Vec::from_iter(mount.split(' '));
        let (root, point, file, is_first_version) = match fields[..] {
            [_, _, _, root, point, .., "cgroup2", _, _] => (root, point, "memory.max", false),
            [_, _, _, root, point, .., "cgroup", _, options] if is_memory(options) => {
                (root, point, "memory.limit_in_bytes", true)
            }
            _ => return None,
        };
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            let is_it =
                if is_first_version { is_memory(controllers) } else { controllers.is_empty() };
            is_it.then_some(path)
        })?;
        // A container mounts only its own part of the tree.
        let below = own.strip_prefix(root.trim_end_matches('/')).unwrap_or("");
        let folders = std::iter::successors(Some(below), |it| Some(it.rsplit_once('/')?.0));
        folders
            .filter_map(|it| read(&format!("{point}{it}/{file}"))?.trim().parse::<u64>().ok())
            .min()
    };
    mounts.lines().filter_map(limit_under).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(group: &str, mount: &str, files: &[(&str, &str)]) -> Option<u64> {
        let all =
            [&[("/proc/self/cgroup", group), ("/proc/self/mountinfo", mount)], files].concat();
        group_limit(&|path| all.iter().find(|it| it.0 == path).map(|it| it.1.to_string()))
    }

    #[test]
    fn the_limit_of_a_job_holds_for_its_tasks() {
        let mount = "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw,nsdelegate";
        let files = [
            ("/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
            ("/sys/fs/cgroup/slurm/job_8/memory.max", "10\n"),
            ("/sys/fs/cgroup/slurm/memory.max", "9000\n"),
        ];
        assert_eq!(limit("0::/slurm/job_7/step_0\n", mount, &files), Some(4000));
        assert_eq!(limit("0::/\n", mount, &files), None);
    }

    #[test]
    fn the_first_version_is_read_on_a_host_and_in_a_container() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/docker/a\n";
        let mount = |root| format!("40 31 0:35 {root} /cg/memory rw - cgroup cgroup rw,memory");
        let on_host = [("/cg/memory/docker/a/memory.limit_in_bytes", "500")];
        assert_eq!(limit(groups, &mount("/"), &on_host), Some(500));
        let within = [("/cg/memory/memory.limit_in_bytes", "600")];
        assert_eq!(limit(groups, &mount("/docker/a"), &within), Some(600));
    }
}
