//! Where each output goes.

use std::path::{Path, PathBuf};

use super::identity::is_dash;
use super::walk::Item;
use crate::terminal::args::Files;

#[derive(Clone, Copy)]
pub struct Places<'a> {
    pub files: &'a Files,
    /// The one that -o names, if it names one.
    pub folder: Option<&'a Path>,
}

impl Places<'_> {
    /// Whether outputs are named after their inputs.
    pub fn are_named(self, item: &Item) -> bool {
        self.folder.is_some() || self.files.output.is_none() && !is_dash(&item.path)
    }

    /// The folder under -o for the outputs of `item`.
    pub fn folder_of(self, item: &Item) -> Option<PathBuf> {
        self.folder.map(|top| top.join(item.branch.as_deref().unwrap_or(Path::new(""))))
    }

    /// Where an output of `item` goes. Unless -o names it, `rename` does, from the input's path.
    pub fn path(self, item: &Item, rename: impl FnOnce(&Path) -> PathBuf) -> PathBuf {
        match (self.folder_of(item), &self.files.output) {
            (Some(folder), _) => folder.join(rename(&item.path).file_name().unwrap_or_default()),
            (None, Some(path)) => path.clone(),
            (None, None) if is_dash(&item.path) => item.path.clone(),
            (None, None) => rename(&item.path),
        }
    }
}
