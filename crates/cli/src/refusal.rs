//! What is said about a file that bitpack does not take.

use std::fmt;

/// Stands in a message for the input's name, quoted for a shell. No name holds a NUL.
pub const IN: &str = "\0in";
/// Likewise for a new WAV file beside the input.
pub const OUT: &str = "\0out";
/// Likewise for a new folder beside the input, so that the advice meets no file that exists.
pub const NEW: &str = "\0new";
/// Stands for the options that put an output where this run would have put it.
pub const SAME_PLACE: &str = "\0place";

/// The way out for any file.
pub const KEEP_BYTES: &str = "`bitpack pack --raw u8 \0in\0place` keeps its bytes as they are";
/// The way out for a `.bpk` file that does not give a WAV file.
pub const AUDIO_ALONE: &str =
    "`bitpack unpack --wav \0in -o \0out` gives only the audio, as a WAV file";
/// The way out for one that gives its file, but not its audio.
pub const WHOLE_FILE: &str = "`bitpack unpack \0in -o \0new` gives the original file";
/// The way out for coded audio. Floats hold all that any decoder gives.
pub const DECODE: &str = "`ffmpeg -i \0in -c:a pcm_f32le \0out` gives its audio as a WAV file, but \
    loses the rest: the original cannot be made from that";

/// An error that says that the file is of another kind than the command takes. A walk through a
/// folder passes over such a file.
#[derive(Debug)]
pub struct OtherKind {
    reason: String,
    /// The name of its format, if it holds audio that the tool recognises but does not read.
    pub unread_format: Option<&'static str>,
}

impl OtherKind {
    /// For a file that is not known to hold such audio.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), unread_format: None }
    }

    /// For a file that does.
    pub fn unread(format: &'static str, reason: String) -> Self {
        Self { reason, unread_format: Some(format) }
    }
}

impl fmt::Display for OtherKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.reason)
    }
}

impl std::error::Error for OtherKind {}
