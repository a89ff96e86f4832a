//! A file under a temporary name, and its way to the disk and to its own name.

use std::fs::{File, FileTimes, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;
use std::{io, iter, thread};

use super::backlog::{self, Ticket};
use super::temporary::Temporary;
use super::{backups, durable, folders, interrupt};
use crate::limits::LIMITS;

/// How a file takes its name.
#[derive(Clone, Copy)]
pub enum Naming {
    /// The name is free. If it is no longer, that is an error, unless it `is_forced`.
    New { is_forced: bool },
    /// The old file is lost.
    Replace,
    /// The old file becomes a backup.
    BackUp,
}

/// Dropping it removes it.
pub struct Unnamed {
    pub file: File,
    temporary: Temporary,
    real: PathBuf,
    pub naming: Naming,
    /// Those of the input, if that is a file.
    attributes: Option<Metadata>,
}

impl Unnamed {
    /// A file that will become `real`. With no `attributes` to take, it has the permissions of the file
    /// that it replaces, or of any new file.
    pub fn new(
        real: PathBuf,
        naming: Naming,
        attributes: Option<Metadata>,
    ) -> io::Result<Box<Self>> {
        let replaced = real.symlink_metadata().ok().filter(Metadata::is_file);
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        if attributes.is_some() || replaced.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let folder = real.parent().unwrap_or(Path::new("."));
        let (file, temporary) = backlog::with_room(|| Temporary::new(folder, &options))?;
        if let (None, Some(replaced)) = (&attributes, replaced) {
            copy_permissions(&file, &replaced);
        }
        Ok(Self { file, temporary, real, naming, attributes }.into())
    }

    /// Puts it in the backlog, once all its `bytes` are written. Errors call it `name`.
    pub fn complete(self, name: String, bytes: u64) -> Waiting {
        // Some file systems have neither dates nor permissions, which is no reason to lose the output.
        if let Some(attributes) = &self.attributes {
            // exfat-fuse ignores a call that leaves out the time of access.
            let times = FileTimes::new().set_accessed(SystemTime::now());
            attributes
                .modified()
                .and_then(|time| self.file.set_times(times.set_modified(time)))
                .ok();
            copy_permissions(&self.file, attributes);
        }
        // A long file would hold up the short ones of its batch.
        let synced = (bytes > backlog::MOST_BYTES).then(|| durable::sync(&self.file));
        Waiting { unnamed: self, name, synced, _ticket: backlog::join(bytes) }
    }
}

/// A complete file.
pub struct Waiting {
    unnamed: Unnamed,
    name: String,
    synced: Option<io::Result<()>>,
    _ticket: Ticket,
}

impl Waiting {
    /// It is on the disk first. `tell` hears of a backup at once, since the last step can still fail.
    pub fn give_name(self, tell: impl FnOnce(String)) -> io::Result<Naming> {
        let Self { unnamed: Unnamed { file, temporary, real, naming, .. }, name, synced, .. } =
            self;
        let synced = synced.unwrap_or_else(|| durable::sync(&file));
        drop(file);
        synced.map_err(|error| about(&name, &error))?;
        folders::note_new_name(&real);
        if let Naming::BackUp = naming {
            let failure = |error| {
                io::Error::other(format!("{name} was kept: its backup cannot be made: {error}"))
            };
            let suffix = backups::move_aside(&real).map_err(failure)?;
            tell(format!("the old {name} is now {name}{suffix}"));
        }
        let replaces = matches!(naming, Naming::Replace | Naming::New { is_forced: true });
        temporary.rename(&real, replaces).map(|()| naming).map_err(|error| about(&name, &error))
    }
}

/// Waits until `files` are on the disk, or a signal comes.
///
/// A file system serves all the syncs that are waiting with one flush, so many at once take little longer
/// than one. `syncfs` would be as quick, but it also waits for other programs' data, only Linux has it, and
/// it does not say which file failed.
pub fn sync_together(files: Vec<&mut Waiting>) {
    let (threads, files) = (files.len().min(LIMITS.syncs), Mutex::new(files.into_iter()));
    let next = || files.lock().ok()?.next().filter(|_| !interrupt::has_come());
    let work = || {
        for Waiting { unnamed, synced, .. } in iter::from_fn(next) {
            synced.get_or_insert_with(|| durable::sync(&unnamed.file));
        }
    };
    thread::scope(|scope| {
        // Any that cannot start leave their share to this one.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}

/// How an error about the output of that `name` starts.
pub fn cannot_write(name: &str) -> String {
    format!("cannot write {name}")
}

/// `error`, as one about the output of that `name`.
pub fn about(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", cannot_write(name)))
}

/// Gives `file` the group and permissions of `model`, as far as it can.
#[cfg(unix)]
fn copy_permissions(file: &File, model: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let mut mode = model.mode() & 0o777;
    if fchown(file, None, Some(model.gid())).is_err() {
        // The group is another, so it gets no more than everyone.
        mode &= 0o707 | mode << 3;
    }
    file.set_permissions(PermissionsExt::from_mode(mode)).ok();
}

/// On Windows a file has the permissions that its folder gives. It is not made read-only, since
/// `--force` could then not replace it.
#[cfg(not(unix))]
fn copy_permissions(_: &File, _: &Metadata) {}
