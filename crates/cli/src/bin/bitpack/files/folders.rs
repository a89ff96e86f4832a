//! The folders that a run changes. Syncing a file does not sync its name, so after a power cut a reported
//! output could be missing.

use std::collections::BTreeSet;
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, mem};

use super::backlog::with_room;
use super::durable;

static CHANGED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn changed() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    CHANGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that the absolute `path` is a new name in its folder.
pub fn note_new_name(path: &Path) {
    changed().extend(path.parent().map(PathBuf::from));
}

/// Creates `folder` and those above it, unless they exist.
pub fn create(folder: &Path) -> io::Result<()> {
    if folder.is_dir() {
        return Ok(());
    }
    path::absolute(folder)?.ancestors().take_while(|it| !it.exists()).for_each(note_new_name);
    // The lock keeps two threads from making both `Drums` and `drums` where a driver only imitates a disk
    // that ignores case, as Wine does.
    with_room(|| {
        let _one_at_a_time = changed();
        fs::create_dir_all(folder)
    })
}

/// Waits until the changed folders are on the disk, and returns those for which that failed.
pub fn sync() -> Vec<(PathBuf, io::Error)> {
    let failure =
        |folder: PathBuf| durable::sync_folder(&folder).err().map(|error| (folder, error));
    mem::take(&mut *changed()).into_iter().filter_map(failure).collect()
}
