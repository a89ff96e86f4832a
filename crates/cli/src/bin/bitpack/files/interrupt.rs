//! Removes unfinished files when a signal ends the program.

use std::process;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::temporary;

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From here on, a signal waits for `obey`. One that is ignored, as under `nohup`, stays so.
pub fn listen() {
    let listen_for =
        |signal: i32| drop(flag::register_usize(signal, SIGNAL.clone(), signal as usize));
    #[cfg(not(unix))]
    [SIGINT, SIGTERM].into_iter().for_each(listen_for);
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGXFSZ};
        [SIGINT, SIGTERM, SIGHUP]
            .into_iter()
            .filter(|&signal| !is_ignored(signal))
            .for_each(listen_for);
        // With any handler, a file size limit fails the write instead of killing the program.
        flag::register(SIGXFSZ, Arc::default()).ok();
    }
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "neither std nor signal-hook can read a signal's setting")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut old) == 0
            && old.sa_sigaction == libc::SIG_IGN
    }
}

pub fn has_come() -> bool {
    SIGNAL.load(Ordering::SeqCst) != 0
}

/// Cleans up, says its `last_words`, and dies of the signal that has come.
pub fn obey(last_words: impl FnOnce()) -> ! {
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    temporary::remove_for_good();
    last_words();
    low_level::emulate_default_handler(signal).ok();
    process::exit(128 + signal)
}
