//! The files that a run works on.

use std::path::{Path, PathBuf};

use bitpack_cli::kinds::others::{backup_number, is_side_file};
use walkdir::{DirEntry, WalkDir};

use super::identity::{is_dash, real_path};
use super::temporary;
use crate::terminal::args::Inputs;
use crate::terminal::escape::printable;
use crate::terminal::usage;

/// A file to work on.
pub struct Item {
    pub path: PathBuf,
    /// For a file that was found in a folder: the folder that its output goes in, under `-o`.
    pub branch: Option<PathBuf>,
    /// For such a file: its path with every link resolved.
    pub real_path: Option<PathBuf>,
    /// For such a file: what keeps it from being opened, if anything does.
    pub special: Option<Special>,
    /// Why a folder could not be read.
    pub error: Option<String>,
}

/// A kind of file that no command opens if it is found in a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    Link,
    /// A pipe, a socket or a device.
    Device,
    /// A temporary file or folder of some run of the tool.
    Temporary,
    /// `.DS_Store` or `._name`.
    SideFile,
    /// `name.~1~`.
    Backup,
}

impl Special {
    fn of(entry: &DirEntry) -> Option<Self> {
        match entry.file_type() {
            kind if temporary::is_ours(entry.file_name(), kind.is_dir()) => Some(Self::Temporary),
            kind if kind.is_dir() => None,
            kind if kind.is_symlink() => Some(Self::Link),
            kind if !kind.is_file() => Some(Self::Device),
            _ if backup_number(entry.path()).is_some() => Some(Self::Backup),
            _ => is_side_file(entry.path()).then_some(Self::SideFile),
        }
    }

    pub fn reason(self) -> &'static str {
        match self {
            Self::Link => "it is a symbolic link, which -r does not follow",
            Self::Device => "it is not a regular file",
            Self::Backup => "it is a backup, and may hold the only copy of an edit",
            Self::Temporary => "it is a temporary file of another run",
            Self::SideFile => {
                "macOS keeps its own data under such names; name the file to have it read"
            }
        }
    }
}

impl Item {
    fn new(path: &Path) -> Self {
        Self { path: path.into(), branch: None, real_path: None, special: None, error: None }
    }

    /// The name as it is, for JSON.
    pub fn raw_name(&self) -> String {
        if is_dash(&self.path) {
            "standard input".into()
        } else {
            self.path.to_string_lossy().into()
        }
    }

    pub fn name(&self) -> String {
        printable(&self.raw_name())
    }

    /// Whether it was found in a folder, and not named.
    pub fn was_found(&self) -> bool {
        self.branch.is_some()
    }
}

/// The files that are named, with those in each folder in its place if the run is recursive.
pub fn list(inputs: &Inputs) -> Vec<Item> {
    if inputs.paths.iter().filter(|path| is_dash(path)).count() > 1 {
        usage::error("standard input can be read only once");
    }
    let items = |path: &PathBuf| match inputs.recursive && !is_dash(path) && path.is_dir() {
        true => walk(path, inputs.paths.len() > 1),
        false => vec![Item::new(path)],
    };
    inputs.paths.iter().flat_map(items).collect()
}

/// All under `root` but its own folders, by name. Links are not followed, so there is no loop.
pub fn walk(root: &Path, keeps_name: bool) -> Vec<Item> {
    let top = Path::new(root.file_name().filter(|_| keeps_name).unwrap_or_default());
    let real_root = real_path(root);
    let item = |entry: walkdir::Result<DirEntry>| match entry {
        Ok(entry) => {
            let (within, special) = (entry.path().strip_prefix(root).ok()?, Special::of(&entry));
            (special.is_some() || !entry.file_type().is_dir()).then_some(Item {
                branch: Some(top.join(within.parent()?)),
                real_path: special.is_none().then(|| real_root.join(within)),
                special,
                ..Item::new(entry.path())
            })
        }
        Err(error) => Some(Item {
            error: Some(error.io_error().map_or("it cannot be read".into(), ToString::to_string)),
            ..Item::new(error.path().unwrap_or(root))
        }),
    };
    let is_in_ours = |entry: &DirEntry| {
        let folder = entry.path().parent().and_then(Path::file_name);
        folder.is_some_and(|name| entry.depth() > 1 && temporary::is_ours(name, true))
    };
    // They are in one folder, so this is the order of their names, which are slow to take out.
    let by_name =
        |one: &DirEntry, other: &DirEntry| one.path().as_os_str().cmp(other.path().as_os_str());
    let entries = WalkDir::new(root).min_depth(1).sort_by(by_name).into_iter();
    entries.filter_entry(|entry| !is_in_ours(entry)).filter_map(item).collect()
}
