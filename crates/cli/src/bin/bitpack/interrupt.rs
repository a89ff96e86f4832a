//! Removes unfinished files when a signal ends the program.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::{fs, process};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From here on, a signal waits for `obey`.
pub fn listen() {
    let listen_for =
        |signal: i32| drop(flag::register_usize(signal, SIGNAL.clone(), signal as usize));
    listen_for(SIGINT);
    listen_for(SIGTERM);
    #[cfg(unix)]
    {
        use std::io::{IsTerminal, stderr};
        // Under nohup it is not a terminal, and the signal must stay ignored.
        if stderr().is_terminal() {
            listen_for(signal_hook::consts::SIGHUP);
        }
        // With any handler, a file size limit fails the write instead of killing the program.
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
    }
}

/// The temporary files. Hold this while making or renaming one.
pub fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If a signal has come, cleans up and dies of it.
pub fn obey() {
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        let paths = unfinished();
        paths.iter().for_each(|path| drop(fs::remove_file(path)));
        low_level::emulate_default_handler(signal).ok();
        process::exit(128 + signal);
    }
}
