//! What a path leads to, whatever it is called.

use std::cell::RefCell;
use std::io;
use std::path::{self, Component, Path, PathBuf, Prefix};

use same_file::Handle;

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// `path` with every link resolved. Some RAM disks and shares cannot say, and it is then only made absolute.
pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or(path.into())
}

/// `path` with the links in its folder resolved, but not a link that it is itself.
pub fn real_place(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or(path.into());
    real_folder(path.parent().unwrap_or(&path)).join(path.file_name().unwrap_or_default())
}

/// The `real_path` of an absolute `folder`. Finding that takes a system call for each name in it, so it is
/// remembered for the folder's other files.
fn real_folder(folder: &Path) -> PathBuf {
    thread_local!(static LATEST: RefCell<Option<(PathBuf, PathBuf)>> = const { RefCell::new(None) });
    LATEST.with_borrow_mut(|latest| {
        if latest.as_ref().is_none_or(|(known, _)| known != folder) {
            *latest = folder.canonicalize().ok().map(|real| (folder.into(), real));
        }
        latest.as_ref().map_or(folder, |(_, real)| real).into()
    })
}

/// Whether `path` leads to what is neither a file nor a folder, such as a pipe.
pub fn is_device(path: &Path) -> bool {
    is_windows_device(path) || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// Whether `path` is a name of Windows' for what is in no folder, as `NUL` and a named pipe are.
pub fn is_windows_device(path: &Path) -> bool {
    let absolute = cfg!(windows).then(|| path::absolute(path.components().as_path()));
    let Some(Ok(path)) = absolute else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name)
        if path.file_name().is_none() || name.eq_ignore_ascii_case("pipe"))
}

/// Whether this `real_place` is the system's name for a file that is already open, as `/dev/stdout` is.
pub fn is_descriptor(real: &Path) -> bool {
    let folder = real.parent().unwrap_or(real);
    (folder == Path::new("/dev") || folder == Path::new("/dev/fd") || folder.starts_with("/proc"))
        && real.exists()
}

/// Whether `other` is the file that `input` reads, under any name.
pub fn is_same(input: &Path, other: io::Result<Handle>) -> bool {
    let Some(other) = other.ok().filter(has_id) else { return false };
    match input {
        _ if is_dash(input) => Handle::stdin().is_ok_and(|input| input == other),
        // Opening a named pipe again would block.
        _ => input.is_file() && Handle::from_path(input).is_ok_and(|input| input == other),
    }
}

/// A file system that has no IDs for its files, such as WebDAV, gives each 0 or all ones.
fn has_id(file: &Handle) -> bool {
    #[cfg(unix)]
    let id = file.ino();
    #[cfg(windows)]
    let id = winapi_util::file::information(file.as_file()).map_or(0, |it| it.file_index());
    id != 0 && id != u64::MAX
}
