//! The last steps of writing a file, which some network shares and FAT drivers cannot do in full.

use std::fs::File;
use std::path::Path;
use std::time::Duration;
use std::{io, thread};

use tempfile::TempPath;

/// What a system says when the file system lacks a call.
#[cfg(unix)]
const UNSUPPORTED: [i32; 5] =
    [libc::EOPNOTSUPP, libc::ENOTSUP, libc::ENOSYS, libc::EINVAL, libc::ENOTTY];
/// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
#[cfg(not(unix))]
const UNSUPPORTED: [i32; 2] = [1, 50];

fn is_unsupported(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|code| UNSUPPORTED.contains(&code))
}

/// An exclusive rename may be made of a hard link, and FAT refuses those as "not permitted".
fn lacks_exclusive_rename(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::EPERM) {
        return true;
    }
    is_unsupported(error)
}

/// Windows does not replace a file that is open, as it is while a virus scanner looks at it.
fn may_be_open(real: &Path, error: &io::Error) -> bool {
    // `ERROR_ACCESS_DENIED` and `ERROR_SHARING_VIOLATION`.
    cfg!(windows)
        && matches!(error.raw_os_error(), Some(5 | 32))
        && real.metadata().is_ok_and(|file| !file.permissions().readonly())
}

/// Waits until `file` is on the disk, if its file system can tell.
pub fn sync(file: &File) -> io::Result<()> {
    let mut result = file.sync_all();
    // On macOS that was F_FULLFSYNC, which a share may refuse though it has `fsync`.
    #[cfg(unix)]
    if result.as_ref().is_err_and(is_unsupported) {
        result = rustix::fs::fsync(file).map_err(io::Error::from);
    }
    if result.as_ref().is_err_and(is_unsupported) {
        result = Ok(());
    }
    result
}

/// Gives `temporary` the name `real`, which must be free unless `replace`.
pub fn rename(mut temporary: TempPath, real: &Path, replace: bool) -> io::Result<()> {
    if !replace {
        match temporary.persist_noclobber(real) {
            Err(refusal) if lacks_exclusive_rename(&refusal.error) => temporary = refusal.path,
            result => return Ok(result?),
        }
        // Only a file that another program makes between this look and the rename is replaced.
        if real.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
    }
    // Two seconds in all.
    for pause in (0..=10).map(|step| Duration::from_millis(1 << step)) {
        match temporary.persist(real) {
            Err(refusal) if may_be_open(real, &refusal.error) => temporary = refusal.path,
            result => return Ok(result?),
        }
        thread::sleep(pause);
    }
    Ok(temporary.persist(real)?)
}
