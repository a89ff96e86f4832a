//! Figures as the reports give them.

use bitpack_core::chunked::Format;
use serde_json::{Value, json};

pub fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}

pub fn describe(format: Format, frames: u64) -> String {
    let channels = match format.channels() {
        1 => "mono".into(),
        2 => "stereo".into(),
        count => format!("{count} channels"),
    };
    let (bits, rate) = (format.depth().bits(), format.sample_rate());
    let time = if rate == 0 {
        String::new()
    } else {
        format!(" ({:.3} s)", frames as f64 / f64::from(rate))
    };
    format!("{channels}, {bits}-bit, {rate} Hz, {frames} frames{time}")
}

/// The fields that every JSON report starts with, then those of the object `more`.
pub fn report(name: &str, format: Format, frames: u64, more: Value) -> Value {
    let mut report = json!({
        "file": name,
        "channels": format.channels(),
        "bits": format.depth().bits(),
        "sample_rate": format.sample_rate(),
        "frames": frames,
    });
    if let (Value::Object(report), Value::Object(more)) = (&mut report, more) {
        report.extend(more);
    }
    report
}
