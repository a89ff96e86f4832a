//! A `.bpk` file on its way in.

use std::io::Read;
use std::ops::Range;

use anyhow::{Result, anyhow};
use bitpack_core::chunked::{CHUNK_FRAMES, Decoder, Error, ErrorKind, Event, Header, Place};

use crate::code_path;
use crate::input::Input;

/// More lost chunks than this in a row are named as a range.
const MOST_NAMED: u64 = 64;

/// An error, and what it cost.
pub struct Damage {
    /// What was found.
    pub error: Error,
    /// The frames that are gone.
    pub frames: Range<u64>,
    /// The bytes of metadata that are gone.
    pub metadata: Range<u64>,
}

impl Damage {
    /// A line for each chunk that is damaged, and one for metadata. `remedy` ends each line that
    /// names lost frames.
    pub fn lines(&self, remedy: &str) -> Vec<String> {
        let (size, Range { start, end }) = (CHUNK_FRAMES as u64, &self.frames);
        let chunks = if start < end { start / size..end.div_ceil(size) } else { 0..0 };
        let (cause, mut lines) = (self.error.kind, Vec::new());
        if !matches!(self.error.place, Some(Place::Chunk(chunk)) if chunks.contains(&chunk)) {
            lines.push(self.error.to_string());
        }
        if !self.metadata.is_empty() {
            lines.push(format!("metadata: {} bytes lost", self.metadata.end - self.metadata.start));
        }
        let frames = |first: u64, last: u64| {
            format!("(frames {} to {}){remedy}", first * size, (*end).min((last + 1) * size) - 1)
        };
        if chunks.end - chunks.start > MOST_NAMED {
            let (first, last) = (chunks.start, chunks.end - 1);
            lines.push(format!("chunk {first} to chunk {last}: {cause} {}", frames(first, last)));
        } else {
            lines.extend(chunks.map(|chunk| {
                let blamed = self.error.place == Some(Place::Chunk(chunk));
                let cause = if blamed { cause.to_string() } else { "damaged or missing".into() };
                format!("chunk {chunk}: {cause} {}", frames(chunk, chunk))
            }));
        }
        lines
    }
}

/// The next thing in a file.
pub enum Part<'a> {
    /// Interleaved samples.
    Audio(&'a [i32]),
    /// A piece of metadata.
    Metadata(&'a [u8]),
    /// A stretch that cannot be read.
    Damage(Damage),
}

/// A `.bpk` file, read as far as its header.
pub struct Packed<'a> {
    input: Input<'a>,
    decoder: Decoder,
}

impl<'a> Packed<'a> {
    /// Reads the header.
    pub fn open(mut input: Input<'a>) -> Result<Self> {
        let start = input.peek(Header::MAX_BYTES)?;
        Header::parse(start).map_err(|error| match error.kind {
            _ if start.is_empty() => anyhow!("it is empty, so not a .bpk file"),
            ErrorKind::NotBpk if start.starts_with(b"RIFF") => {
                anyhow!("it is a WAV file, not a .bpk file; `bitpack pack` packs it")
            }
            ErrorKind::NotBpk => {
                anyhow!("not a .bpk file; a classic stream needs `bitpack unpack --classic`")
            }
            _ => error.into(),
        })?;
        let decoder = Decoder::new(&mut source(&mut input))?.on(code_path());
        Ok(Self { input, decoder })
    }

    /// The header.
    pub fn header(&self) -> Header {
        *self.decoder.header()
    }

    /// Shows `visit` every part, going on after damage, and returns the bytes in the file.
    pub fn read(mut self, mut visit: impl FnMut(Part) -> Result<()>) -> Result<u64> {
        let mut error = ErrorKind::Malformed.into();
        loop {
            match self.decoder.read(&mut source(&mut self.input)) {
                Ok(Event::Audio(samples)) => visit(Part::Audio(samples))?,
                Ok(Event::Metadata(piece)) => visit(Part::Metadata(piece))?,
                Ok(Event::Lost { frames, metadata }) => {
                    visit(Part::Damage(Damage { error, frames, metadata }))?
                }
                Ok(Event::End) => break,
                // The next event says what it cost. Failures to read are not damage.
                Err(found) => error = found.downcast()?,
            }
        }
        if self.input.read(&mut [0])? > 0 {
            let error = ErrorKind::TrailingData.into();
            visit(Part::Damage(Damage { error, frames: 0..0, metadata: 0..0 }))?;
        }
        Ok(self.input.position())
    }
}

fn source(input: &mut Input) -> impl FnMut(&mut [u8]) -> Result<usize> {
    |buffer| Ok(input.read(buffer)?)
}
