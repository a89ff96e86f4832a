//! How much a run does at once, within the limits that it was started with.

use std::sync::LazyLock;
use std::thread;

/// More of either gain nothing.
const MOST_WAITING_FILES: u64 = 128;
const MOST_SYNCS: usize = 32;
/// glibc reserves half of this for each thread's heap, however little the thread needs.
const ADDRESS_SPACE_PER_THREAD: u64 = 128 << 20;

pub struct Limits {
    /// The threads that pack or unpack.
    pub cores: usize,
    /// The files that are open and wait for their names.
    pub waiting_files: u64,
    /// The threads that wait for the disk.
    pub syncs: usize,
}

pub static LIMITS: LazyLock<Limits> = LazyLock::new(|| {
    let Caps { open_files, memory } = caps();
    let affordable = memory.map_or(u64::MAX, |bytes| (bytes / ADDRESS_SPACE_PER_THREAD).max(1));
    let cores = thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    let cores = cores.min(affordable);
    // A job keeps up to 6 files open, and whatever started us may have left some.
    let spare_files = open_files.unwrap_or(u64::MAX).saturating_sub(16 + 6 * cores);
    Limits {
        cores: cores as usize,
        waiting_files: spare_files.clamp(1, MOST_WAITING_FILES),
        syncs: if memory.is_some() { 1 } else { MOST_SYNCS },
    }
});

#[derive(Default)]
struct Caps {
    open_files: Option<u64>,
    memory: Option<u64>,
}

#[cfg(unix)]
fn caps() -> Caps {
    use rustix::process::{Resource, getrlimit};
    let memory = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    Caps {
        open_files: getrlimit(Resource::Nofile).current,
        memory: memory.into_iter().flatten().min(),
    }
}

#[cfg(not(unix))]
fn caps() -> Caps {
    Caps::default()
}
