//! Whether unpacking a `.bpk` file would give some other file, byte for byte.

use std::cell::Cell;
use std::io::{self, Read, Write};
use std::{error, fmt};

use anyhow::{Context, Error, Result, ensure};
use bitpack_core::chunked::{self, ErrorKind};

use super::packed::Packed;
use super::restore::{Restorer, Wish};
use crate::advice;
use crate::input::Input;
use crate::wav_writer::PLAIN_HEADER_BYTES;
use crate::wrapper::{LaterRelease, Wrapper};

/// What unpacking would give.
pub enum Verdict {
    /// That file, which was packed as this kind.
    Same(Wrapper),
    /// Another file.
    Different,
    /// An error, for damage.
    Damaged,
    /// This error, for a stream that cannot be read here, but may well be sound.
    Unreadable(Error),
}

/// Unpacks `stream` as `unpack` does, as far as the first byte that is not that of `file`. An error is a
/// failure to read `file`.
pub fn compare(stream: Input, file: Input) -> io::Result<Verdict> {
    let error = match unpack_onto(stream, file) {
        Ok(original) => return Ok(Verdict::Same(original)),
        Err(error) => error,
    };
    match error.downcast::<io::Error>().map(io::Error::downcast::<Stop>) {
        Ok(Ok(Stop::Difference)) => Ok(Verdict::Different),
        Ok(Ok(Stop::Failure(error))) => Err(error),
        Ok(Err(error)) => Ok(Verdict::Unreadable(error.into())),
        Err(error) if may_be_sound(&error) => Ok(Verdict::Unreadable(error)),
        Err(_) => Ok(Verdict::Damaged),
    }
}

fn unpack_onto(stream: Input, mut file: Input) -> Result<Wrapper> {
    let packed = Packed::open(stream)?;
    let header = packed.header();
    // Without a length, a plain header is first written wrong, and is corrected at the end.
    let is_provisional = |original: Wrapper| original.is_plain() && header.frames.is_none();
    let file_start = file.peek(PLAIN_HEADER_BYTES).map_err(Stop::failure)?.to_vec();
    let file = Cell::new(Some(file));
    let open = |original: Wrapper, _| {
        let file = file.take().context("it is opened only once")?;
        let unchecked = if is_provisional(original) { PLAIN_HEADER_BYTES } else { 0 };
        Ok(Matcher { file, expected: Vec::new(), unchecked })
    };
    let mut restorer = Restorer::new(header, Wish::default(), &open);
    packed.read(|content| restorer.add(&content))?;

    let mut restored = restorer.finish()?;
    let has_same_header = !is_provisional(restored.original)
        || restored.exact_header.is_some_and(|exact| exact.bytes == file_start);
    let has_same_end = restored.out.file.read(&mut [0]).map_err(Stop::failure)? == 0;
    ensure!(has_same_header && has_same_end, io::Error::other(Stop::Difference));
    Ok(restored.original)
}

fn may_be_sound(error: &Error) -> bool {
    use ErrorKind::{OutOfMemory, Reserved, UnknownVersion};
    let cause = advice::cause(error);
    let kind = cause.downcast_ref().map(|error: &chunked::Error| error.kind);
    matches!(kind, Some(UnknownVersion(1..) | Reserved(_) | OutOfMemory))
        || cause.is::<LaterRelease>()
}

/// An output that takes only what comes next in a file.
struct Matcher<'a> {
    file: Input<'a>,
    expected: Vec<u8>,
    /// How many of the first bytes may be anything.
    unchecked: usize,
}

impl Write for Matcher<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.expected.resize(bytes.len(), 0);
        let skipped = self.unchecked.min(bytes.len());
        self.unchecked -= skipped;
        match self.file.read_exact(&mut self.expected) {
            Ok(()) if self.expected[skipped..] == bytes[skipped..] => Ok(bytes.len()),
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(Stop::failure(error)),
            _ => Err(io::Error::other(Stop::Difference)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Why a `Matcher` takes no more. It travels inside an `io::Error`, and tells that from one of the stream's.
#[derive(Debug)]
enum Stop {
    Difference,
    Failure(io::Error),
}

impl Stop {
    fn failure(error: io::Error) -> io::Error {
        io::Error::other(Self::Failure(error))
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the comparison has stopped")
    }
}

impl error::Error for Stop {}
