//! Checks that -o suits the inputs.

use std::path::{self, Path};

use super::identity::{is_dash, is_device};
use super::walk::Item;
use crate::terminal::args::Files;
use crate::terminal::usage::error;

/// The folder that -o names, if it names one. An input of `extract` `makes_several` outputs.
pub fn output_folder<'a>(
    files: &'a Files,
    items: &[Item],
    makes_several: bool,
) -> Option<&'a Path> {
    let needs_folder = makes_several || files.inputs.recursive;
    let is_folder =
        |path: &Path| path.is_dir() || path.to_string_lossy().ends_with(path::is_separator);
    let folder =
        files.output.as_deref().filter(|path| !is_dash(path) && (needs_folder || is_folder(path)));
    let is_several = needs_folder || items.len() > 1;
    if is_several && files.output.as_deref().is_some_and(is_device) {
        error("with several outputs, -o must be a folder, and that is a device");
    }
    if is_several && files.output.is_some() && folder.is_none() {
        error(
            "with several outputs, -o must be a folder; to create one, give a new name that ends with /",
        );
    }
    if items.iter().any(|item| is_dash(&item.path)) && (is_several || folder.is_some()) {
        if makes_several {
            error("the waves are named after their song, so give a file and not standard input");
        }
        error(
            "standard input must be the only input, without -r, and -o must then name a file, not a folder",
        );
    }
    folder
}
