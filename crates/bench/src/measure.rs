//! Timing, memory and table rows.

use std::fs;
use std::time::{Duration, Instant};

/// The fastest of at least two passes, and of as many as fit a fifth of a second.
pub fn seconds(mut pass: impl FnMut()) -> f64 {
    let (began, mut fastest, mut passes) = (Instant::now(), Duration::MAX, 0);
    while passes < 2 || began.elapsed() < Duration::from_millis(200) {
        let start = Instant::now();
        pass();
        fastest = fastest.min(start.elapsed());
        passes += 1;
    }
    fastest.as_secs_f64()
}

/// Measures all contenders in a `round`, five times over, and keeps the `best` of each. A busy
/// moment of the machine then spoils a round, and not one side of a ratio.
pub fn in_rounds<T>(mut round: impl FnMut() -> T, best: impl Fn(T, T) -> T) -> T {
    (1..5).fold(round(), |kept, _| best(kept, round()))
}

pub fn megabytes_per_second(samples: usize, seconds: f64) -> String {
    format!("{:.0}", 2.0 * samples as f64 / seconds / 1e6)
}

/// How many times faster `ours` is, if there is anything to compare with.
pub fn speedup(ours: f64, theirs: Option<f64>) -> String {
    theirs.map_or("-".into(), |theirs| {
        format!("{:.*}x", if theirs < 3.0 * ours { 2 } else { 1 }, theirs / ours)
    })
}

/// How far `work` raises the peak of resident memory, in KiB. Linux only.
pub fn peak_kib(work: impl FnOnce()) -> Option<i64> {
    let peak = || -> Option<i64> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))?
            .trim_end_matches("kB")
            .trim()
            .parse()
            .ok()
    };
    fs::write("/proc/self/clear_refs", "5").ok()?;
    let before = peak()?;
    work();
    Some(peak()? - before)
}

pub fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}
