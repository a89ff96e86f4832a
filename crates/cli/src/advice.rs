//! What a user can do about an error. The command puts it into words, since only that knows the files' names.

use std::fmt;

use anyhow::Error;
use bitpack_core::chunked::{Depth, Format};

use crate::pcm::Encoding;
use crate::unpacking::restore::Wish;

/// One way out.
#[derive(Clone, Copy, Debug)]
pub enum Advice {
    /// For a damaged file.
    ExportAgain,
    /// For audio that no converter is known to read exactly.
    ExportAsPcm,
    /// For a module.
    SaveSamples,
    /// Give one of the options for an output that exists.
    ExistingOptions,
    /// Update an output that was skipped.
    UpdateInstead,
    /// Free the name of an output that was kept.
    MoveAside,
    /// Write somewhere else.
    OtherOutput,
    /// Name an output that cannot have its usual name.
    OwnRun,
    /// Give each input an output of its own.
    KeepNames,
    /// Keep binary output from a terminal.
    Redirect,
    /// Give an input that is not a terminal.
    PipeIn,
    /// Work through a folder.
    Recursive,
    /// Pack a file that was given to another command.
    Pack,
    /// Pack what the classic format cannot hold. Raw samples must be described again.
    PackInstead(Option<(Encoding, Format)>),
    /// Pack any file as raw bytes.
    KeepBytes,
    /// The same, as the raw samples that its own are most like.
    KeepSamples(Encoding, Format),
    /// Describe or unpack a file that was given to `pack`.
    Unpack,
    /// Write the waves of a song.
    Extract,
    /// List a file's damage.
    Test,
    /// Unpack what is intact.
    Salvage(Wish),
    /// For a `.bpk` file that does not give a WAV file.
    AudioAlone,
    /// For one that has no sample rate.
    GiveRate(Wish),
    /// For one that gives its file, but not its audio.
    WholeFile,
    /// For one whose audio was misread when it was packed.
    Repack,
    /// Convert coded or 64-bit audio.
    Decode,
    /// Convert a FLAC file.
    DecodeFlac(Depth),
    /// Convert audio that has too many channels.
    TwoChannels(Depth),
    /// Convert audio for the classic format.
    Mono16,
}

/// An error, and the ways out of it. It displays only the error.
#[derive(Debug)]
struct Advised {
    cause: Error,
    ways_out: Vec<Advice>,
}

impl fmt::Display for Advised {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.cause.fmt(formatter)
    }
}

impl std::error::Error for Advised {}

/// Makes an error of `cause`, which the user can get past in any of those `ways_out`.
pub fn advised(cause: impl Into<Error>, ways_out: impl Into<Vec<Advice>>) -> Error {
    Advised { cause: cause.into(), ways_out: ways_out.into() }.into()
}

/// `error` without its advice.
pub fn cause(error: &Error) -> &Error {
    error.downcast_ref().map_or(error, |Advised { cause, .. }| cause)
}

/// The advice that `error` has, if any.
pub fn ways_out(error: &Error) -> &[Advice] {
    error.downcast_ref().map_or(&[], |Advised { ways_out, .. }| ways_out)
}
