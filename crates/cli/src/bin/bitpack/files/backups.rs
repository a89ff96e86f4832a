//! Moves a file aside to a numbered backup, as `cp --backup=numbered` names it.

use std::collections::{BTreeMap, btree_map::Entry};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bitpack_cli::kinds::others::backup_number;

use super::names::with;
use super::patience;
use super::spelling::fold;

/// The backups in each folder, by their files' folded names. A run may add thousands, so it lists a folder once.
static FOLDERS: Mutex<BTreeMap<PathBuf, BTreeMap<String, Vec<u128>>>> = Mutex::new(BTreeMap::new());

/// Renames the file at `real`, and returns what that added to its name.
pub fn move_aside(real: &Path) -> io::Result<String> {
    let suffix = |number: u128| format!(".~{number}~");
    // A name that folds alike counts only if this disk takes it for the same.
    let is_own = |&number: &u128| with(real.into(), &suffix(number)).symlink_metadata().is_ok();
    let highest = numbers(real)?.into_iter().filter(is_own).max().unwrap_or(0);
    let suffix = suffix(highest.saturating_add(1));
    // Not every disk can rename without replacing, or link. All can create a file only if its name is free.
    let backup = with(real.into(), &suffix);
    File::create_new(&backup)?;
    let moved = patience::retry(|| fs::rename(real, &backup));
    moved.map(|()| suffix).inspect_err(|_| drop(fs::remove_file(&backup)))
}

fn numbers(real: &Path) -> io::Result<Vec<u128>> {
    let mut folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = real.parent().unwrap_or(real);
    if let Entry::Vacant(unlisted) = folders.entry(folder.into()) {
        let mut backups = BTreeMap::<_, Vec<_>>::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if let Some(number) = backup_number(&path) {
                backups.entry(fold(&path.with_extension(""))).or_default().push(number);
            }
        }
        unlisted.insert(backups);
    }
    Ok(folders[folder].get(&fold(real)).cloned().unwrap_or_default())
}
