//! Removes unfinished files when a signal ends the program.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::{fs, process};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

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

/// `sigaction` would say, but it is unsafe. Linux has the answer in a file. Elsewhere a shell
/// inherits the setting, and shows it by outliving the signal.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let listed = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
    };
    listed().unwrap_or_else(|| {
        let shell =
            process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
        shell.is_ok_and(|shell| shell.status.success())
    })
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
