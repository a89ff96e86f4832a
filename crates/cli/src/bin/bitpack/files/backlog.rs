//! Counts the files that are complete and wait for their names. Each is open, and under `--force` takes
//! room on the disk beside the file that it will replace, so there may be only so many.

use std::io::{self, ErrorKind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::limits::LIMITS;

pub const MOST_BYTES: u64 = 4 << 20;

struct Backlog {
    /// The files that have ever joined it, and those of them that have left.
    joined: u64,
    left: u64,
    bytes: u64,
}

static BACKLOG: Mutex<Backlog> = Mutex::new(Backlog { joined: 0, left: 0, bytes: 0 });
static SHRUNK: Condvar = Condvar::new();

fn backlog() -> MutexGuard<'static, Backlog> {
    BACKLOG.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wait_until(is_ready: impl Fn(&Backlog) -> bool) -> MutexGuard<'static, Backlog> {
    SHRUNK.wait_while(backlog(), |now| !is_ready(now)).unwrap_or_else(PoisonError::into_inner)
}

/// A file's place in the backlog, until this is dropped.
pub struct Ticket {
    bytes: u64,
}

/// Waits until there is a place for a file of that many `bytes`.
pub fn join(bytes: u64) -> Ticket {
    let mut backlog =
        wait_until(|now| now.joined - now.left < LIMITS.waiting_files && now.bytes < MOST_BYTES);
    backlog.joined += 1;
    backlog.bytes += bytes;
    Ticket { bytes }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut backlog = backlog();
        backlog.left += 1;
        backlog.bytes -= self.bytes;
        SHRUNK.notify_all();
    }
}

/// Does `write`. If the disk is full, it lets the files that wait replace their old ones, and tries again.
pub fn with_room<T>(mut write: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        let left_before = backlog().left;
        let result = write();
        let kind = result.as_ref().err().map(io::Error::kind);
        if !matches!(kind, Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded)) {
            return result;
        }
        let joined = backlog().joined;
        if wait_until(|now| now.left >= joined).left == left_before {
            return result;
        }
    }
}
