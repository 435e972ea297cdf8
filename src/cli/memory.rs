//! How much memory the process may take.

/// Where the system does not say.
const ASSUMED: usize = 8 << 30;

/// The first number after a label in a file.
fn number_after(file: &str, label: &str) -> Option<usize> {
    std::fs::read_to_string(file)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// A limit for terms that leaves room for growing tables, the stack and the output.
pub(super) fn allowance() -> usize {
    let bounds = [
        number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        number_after("/proc/self/limits", "Max address space"),
        number_after("/proc/self/limits", "Max data size"),
    ];
    (bounds.into_iter().flatten().min().unwrap_or(ASSUMED) / 4).min(4 << 30)
}
