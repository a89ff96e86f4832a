//! A `.bpk` file on its way in.

use std::io::Read;
use std::ops::Range;

use anyhow::Result;
use bitpack_core::chunked::{CHUNK_FRAMES, Decoder, Error, ErrorKind, Event, Header, Place};

use crate::advice::{Advice, advised};
use crate::input::Input;
use crate::kinds::Layout;
use crate::kinds::others::describe;
use crate::refusal::OtherKind;
use crate::{code_path, song};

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
    /// A line for the range of chunks that is lost, and one for metadata. `remedy` ends the line
    /// that names lost frames.
    pub fn lines(&self, remedy: &str) -> Vec<String> {
        let (size, Range { start, end }) = (CHUNK_FRAMES as u64, &self.frames);
        let chunks = if start < end { start / size..end.div_ceil(size) } else { 0..0 };
        let (mut cause, mut lines) = (self.error.kind.to_string(), Vec::new());
        if !matches!(self.error.place, Some(Place::Chunk(chunk)) if chunks.contains(&chunk)) {
            cause = "damaged or missing".into();
            lines.push(self.error.to_string());
        }
        if !self.metadata.is_empty() {
            lines.push(format!("metadata: {} bytes lost", self.metadata.end - self.metadata.start));
        }
        let frames = format!("(frames {start} to {}){remedy}", end.saturating_sub(1));
        match chunks.end - chunks.start {
            0 => {}
            1 => lines.push(format!("chunk {}: {cause} {frames}", chunks.start)),
            _ => lines.push(format!(
                "chunk {} to chunk {}: {cause} {frames}",
                chunks.start,
                chunks.end - 1
            )),
        }
        lines
    }
}

/// The next thing in a file.
pub enum Content<'a> {
    /// Interleaved samples.
    Audio(&'a [i32]),
    /// A piece of metadata.
    Metadata(&'a [u8]),
    /// A range that cannot be read.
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
        if let Err(error) = Header::parse(input.peek(Header::MAX_BYTES)?) {
            let start = input.peek(Header::MAX_BYTES)?;
            return Err(match error.kind {
                _ if start.is_empty() => OtherKind::new("it is empty, so not a .bpk file").into(),
                ErrorKind::NotBpk if song::is_song(start) => describe(start, false),
                ErrorKind::NotBpk => match Layout::find(&mut input) {
                    Ok(layout) => {
                        let kind = if layout.kind.is_wav() { "a WAV" } else { "an audio" };
                        let reason = format!("it is {kind} file, not a .bpk file");
                        advised(OtherKind::new(reason), [Advice::Pack])
                    }
                    Err(_) => OtherKind::new(
                        "not a .bpk file; to unpack a classic stream, give --classic and the three \
                         numbers that pack printed",
                    )
                    .into(),
                },
                _ => error.into(),
            });
        }
        let decoder = Decoder::new(&mut source(&mut input))?.on(code_path());
        Ok(Self { input, decoder })
    }

    /// The header.
    pub fn header(&self) -> Header {
        *self.decoder.header()
    }

    /// Shows `visit` all its contents, going on after damage, and returns the bytes in the file.
    pub fn read(self, visit: impl FnMut(Content) -> Result<()>) -> Result<u64> {
        self.read_all(true, visit)
    }

    /// The same, but damage is an error at once. Finding out what it cost can take a search of the whole file.
    pub fn read_intact(self, visit: impl FnMut(Content) -> Result<()>) -> Result<u64> {
        self.read_all(false, visit)
    }

    fn read_all(
        mut self,
        goes_on: bool,
        mut visit: impl FnMut(Content) -> Result<()>,
    ) -> Result<u64> {
        let mut error = ErrorKind::Malformed.into();
        loop {
            match self.decoder.read(&mut source(&mut self.input)) {
                Ok(Event::Audio(samples)) => visit(Content::Audio(samples))?,
                Ok(Event::Metadata(piece)) => visit(Content::Metadata(piece))?,
                Ok(Event::Lost { frames, metadata }) => {
                    visit(Content::Damage(Damage { error, frames, metadata }))?
                }
                Ok(Event::End) => break,
                // The next event says what it cost. Failures to read are not damage.
                Err(found) if goes_on => error = found.downcast()?,
                Err(found) => return Err(found),
            }
        }
        if self.input.read(&mut [0])? > 0 {
            let error = ErrorKind::TrailingData.into();
            visit(Content::Damage(Damage { error, frames: 0..0, metadata: 0..0 }))?;
        }
        Ok(self.input.position())
    }
}

fn source(input: &mut Input) -> impl FnMut(&mut [u8]) -> Result<usize> {
    |buffer| Ok(input.read(buffer)?)
}
