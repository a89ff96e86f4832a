//! Paths that a disk takes for one, though they are spelt differently.
//!
//! Each file system has its own rules, and nothing that it says about a file settles it: a driver may give
//! each spelling an inode of its own. So `fold` finds the paths that any disk might confuse, which are
//! few, and the disk is then tried on those.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use unicode_normalization::UnicodeNormalization;

use super::backlog::with_room;
use super::temporary;

/// `name` without what some disk ignores: letter case, how accents are composed, and dots and spaces at
/// the end.
pub fn fold(name: &Path) -> String {
    // Most names are ASCII, and folding them in full would slow down `pack --update`.
    let folded = match name.to_str().filter(|name| name.is_ascii()) {
        Some(ascii) => ascii.to_ascii_uppercase(),
        None => fold_letters(name),
    };
    folded.trim_end_matches(['.', ' ']).into()
}

fn fold_letters(name: &Path) -> String {
    // A driver may read what is not UTF-8 in a code page, and most of those pair letters as Latin-1 does.
    let letters = name.as_os_str().as_encoded_bytes().utf8_chunks().flat_map(|piece| {
        piece.valid().chars().chain(piece.invalid().iter().copied().map(char::from))
    });
    let letters = letters.filter(|&letter| !is_invisible(letter)).nfd();
    // Either case alone leaves some pairs apart, such as the two small sigmas.
    letters.flat_map(char::to_lowercase).flat_map(char::to_uppercase).nfd().collect()
}

/// HFS+ ignores these.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{206A}'..='\u{206F}' | '\u{FEFF}')
}

fn key(path: &Path) -> String {
    path.iter().map(|name| fold(name.as_ref()) + "/").collect()
}

/// Real paths, each with a value.
pub struct PathMap<T>(HashMap<String, Vec<(PathBuf, T)>>);

impl<T> Default for PathMap<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> PathMap<T> {
    pub fn insert(&mut self, real: PathBuf, value: T) {
        self.0.entry(key(&real)).or_default().push((real, value));
    }

    /// Whether it has `real` under any spelling.
    pub fn has(&self, real: &Path) -> io::Result<bool> {
        let mut alike = self.0.get(&key(real)).into_iter().flatten();
        Ok(alike.any(|(path, _)| path == real) || !self.find(real)?.is_empty())
    }

    /// The entries that are `real` under any spelling. It need not exist, but its folder must.
    pub fn find(&self, real: &Path) -> io::Result<Vec<&(PathBuf, T)>> {
        let mut alike = Vec::from_iter(self.0.get(&key(real)).into_iter().flatten());
        if alike.iter().any(|(path, _)| path != real) {
            alike = with_room(|| same_on_disk(real, &alike))?;
        }
        Ok(alike)
    }
}

/// Makes `real` in a new folder beside it, and looks for that by way of each of the `others`.
fn same_on_disk<'a, T>(
    real: &Path,
    others: &[&'a (PathBuf, T)],
) -> io::Result<Vec<&'a (PathBuf, T)>> {
    temporary::with_folder(real.parent().unwrap_or(real), |trial| {
        let within =
            |path: &Path| path.with_file_name(trial).join(path.file_name().unwrap_or_default());
        File::create_new(within(real))?;
        let mut same = Vec::new();
        for &other in others {
            same.extend(within(&other.0).try_exists()?.then_some(other));
        }
        Ok(same)
    })
}

/// Whether `path` looks like the short name that FAT and NTFS give a file beside its own: `BASSDR~1.WAV`.
pub fn looks_short(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.chars().count() <= 8 && stem.contains('~')
}

/// For each folder that was asked about, the folded names that look short but are a file's own. A folder is
/// listed only once: the names that a run adds to it are claimed, and so are never asked about.
#[derive(Default)]
pub struct ShortNames(Mutex<HashMap<PathBuf, HashSet<String>>>);

impl ShortNames {
    /// Whether the file at `real` is there only by its short name.
    pub fn is_one(&self, real: &Path) -> io::Result<bool> {
        let (Some(folder), Some(name)) =
            (real.parent().filter(|_| looks_short(real)), real.file_name())
        else {
            return Ok(false);
        };
        let mut folders = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !folders.contains_key(folder) {
            let names =
                fs::read_dir(folder)?.flatten().map(|entry| PathBuf::from(entry.file_name()));
            let own = names.filter(|own| looks_short(own)).map(|own| fold(&own));
            folders.insert(folder.into(), own.collect());
        }
        Ok(!folders[folder].contains(&fold(name.as_ref())))
    }
}

/// The disks that CI has do not compose accents, so only this holds `fold` to what macOS does.
#[test]
fn names_that_some_disk_confuses_fold_alike() {
    let families: [&[&str]; 9] = [
        &["caf\u{E9}", "cafe\u{301}", "CAF\u{C9}", "CAFE\u{301}"],
        &["cafe", "CAFE", "cafe. ", "ca\u{200C}fe"],
        // Hangul, as syllables and as their letters.
        &["\u{D55C}\u{AE00}", "\u{1112}\u{1161}\u{11AB}\u{1100}\u{1173}\u{11AF}"],
        &["\u{D558}\u{AE00}"],
        // Two accents on one letter, in either order.
        &["\u{1EC7}", "e\u{323}\u{302}", "E\u{302}\u{323}"],
        &["Бочка", "бочка", "БОЧКА"],
        &["ΜΠΆΣΟΣ", "μπάσος", "μπάσοσ"],
        &["straße", "STRASSE", "STRA\u{1E9E}E"],
        // The Angstrom sign is a letter A with a ring.
        &["\u{212B}", "\u{E5}", "A\u{30A}"],
    ];
    for (family, names) in families.iter().enumerate() {
        for (other_family, others) in families.iter().enumerate() {
            for (name, other) in
                names.iter().flat_map(|name| others.iter().map(move |it| (name, it)))
            {
                let are_alike = fold(name.as_ref()) == fold(other.as_ref());
                assert_eq!(are_alike, family == other_family, "{name:?} and {other:?}");
            }
        }
    }
}
