//! Figures as the reports give them.

use bitpack_core::chunked::{Depth, Format};
use serde_json::{Value, json};

use crate::terminal::escape::is_control;

/// What a command has found out about a file, in both forms.
pub struct Report {
    pub text: String,
    pub json: Value,
}

/// JSON that is safe on a terminal too.
pub fn json(value: &Value) -> String {
    let escape = |letter: char| match letter {
        _ if letter != '\n' && is_control(letter) => format!("\\u{:04x}", u32::from(letter)),
        _ => letter.into(),
    };
    format!("{value:#}\n").chars().map(escape).collect()
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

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
    let float = if format.depth() == Depth::Float32 { " float" } else { "" };
    format!("{channels}, {bits}-bit{float}, {rate} Hz, {frames} frames{time}")
}

/// The fields that a JSON report on audio starts with, then those of the object `more`.
pub fn audio_json(name: &str, format: Format, frames: u64, more: Value) -> Value {
    let mut report = json!({
        "file": name,
        "channels": format.channels(),
        "bits": format.depth().bits(),
        "sample_rate": format.sample_rate(),
        "frames": frames,
    });
    if format.depth() == Depth::Float32 {
        report["float"] = true.into();
    }
    if let (Value::Object(report), Value::Object(more)) = (&mut report, more) {
        report.extend(more);
    }
    report
}
