//! Packing a stream.

use alloc::vec::Vec;

use super::container::writer::Sink;
use super::format::longest_chunk;
use super::samples::Source;
use super::stages::{Frames, Payloads, RecordWriter, Settings};
use super::{CHUNK_FRAMES, Error, ErrorKind, Format, MAX_LENGTH, Sample};
use crate::memory;

/// Packs audio as it comes, in under 3 MB whatever its length, or 12 MB at [`Effort::Best`](super::Effort::Best).
/// [`Packer::encoder`](super::Packer::encoder) makes one.
///
/// Each method hands finished bytes to `sink`, and passes its errors on. Any other error leaves
/// the encoder as it was.
///
/// ```
/// use bitpack_core::chunked::{Depth, Error, Format, Packer, Reader};
///
/// let mut file = Vec::new();
/// let mut sink = |bytes: &[u8]| -> Result<(), Error> { Ok(file.extend(bytes)) };
/// let mut encoder = Packer::new(Format::new(1, Depth::Bits8, 8363)?).encoder(None)?;
/// encoder.write(&[1i16, 2, 3], &mut sink)?;
/// encoder.write_metadata(b"loop 0 3", &mut sink)?;
/// encoder.finish(&mut sink)?;
///
/// assert_eq!(Reader::new(&file)?.contents()?.frames, 3);
/// # Ok::<(), Error>(())
/// ```
pub struct Encoder {
    records: RecordWriter,
    payloads: Payloads,
    /// Up to a chunk of samples. A full one waits too, since it may be the last record.
    pending: Vec<i32>,
    pending_frames: usize,
    audio_is_over: bool,
}

impl Encoder {
    pub(super) fn new(settings: Settings, frames: Option<u64>) -> Result<Self, Error> {
        let records = RecordWriter::new(settings.version(), settings.format, frames)?;
        let pending = memory::zeroed(longest_chunk(frames) * settings.format.channels())?;
        let payloads = Payloads::new(settings, frames)?;
        Ok(Self { records, payloads, pending, pending_frames: 0, audio_is_over: false })
    }

    /// The format of the samples that it takes.
    pub fn format(&self) -> Format {
        self.records.header.format
    }

    /// Adds whole frames.
    pub fn write<S: Sample, E: From<Error>>(
        &mut self,
        samples: &[S],
        sink: &mut dyn FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.append(S::source(samples), sink)
    }

    fn append<E: From<Error>>(&mut self, samples: Source, sink: &mut Sink<E>) -> Result<(), E> {
        let format = self.format();
        let frames = format.frames(samples)?;
        let total = self.frames() + frames as u64;
        require(!self.records.closed && !self.audio_is_over, ErrorKind::Closed)?;
        require(
            self.records.header.frames.is_none_or(|promised| total <= promised),
            ErrorKind::WrongLength,
        )?;
        require(total <= MAX_LENGTH, ErrorKind::TooLong)?;
        format.check_range(samples)?;
        let (channels, mut done) = (format.channels(), 0);
        while done < frames {
            if self.pending_frames == CHUNK_FRAMES {
                self.flush(false, sink)?;
            }
            let taken = (frames - done).min(CHUNK_FRAMES - self.pending_frames);
            samples.get(
                done * channels,
                1,
                &mut self.pending[self.pending_frames * channels..][..taken * channels],
            );
            self.pending_frames += taken;
            done += taken;
        }
        Ok(())
    }

    /// Adds metadata. Once audio has been written, this ends the audio.
    pub fn write_metadata<E: From<Error>>(
        &mut self,
        bytes: &[u8],
        sink: &mut dyn FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        require(!self.records.closed, ErrorKind::Closed)?;
        require(
            self.records.totals.metadata_bytes + bytes.len() as u64 <= MAX_LENGTH,
            ErrorKind::TooLong,
        )?;
        if !bytes.is_empty() && self.pending_frames > 0 {
            self.require_promised_length()?;
            self.audio_is_over = true;
            self.flush(false, sink)?;
        }
        self.records.metadata(bytes, sink)
    }

    /// Ends the stream, which reads as cut short until then.
    pub fn finish<E: From<Error>>(
        &mut self,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        require(!self.records.closed, ErrorKind::Closed)?;
        self.require_promised_length()?;
        self.flush(true, sink)
    }

    fn frames(&self) -> u64 {
        self.records.totals.frames + self.pending_frames as u64
    }

    fn require_promised_length(&self) -> Result<(), Error> {
        require(
            self.records.header.frames.is_none_or(|promised| promised == self.frames()),
            ErrorKind::WrongLength,
        )
    }

    fn flush<E>(&mut self, last: bool, sink: &mut Sink<E>) -> Result<(), E> {
        let (frames, channels) = (self.pending_frames, self.format().channels());
        let chunk = Frames::all(&self.pending[..frames * channels], channels);
        let payload = if frames == 0 { &[] } else { self.payloads.next(chunk, 0) };
        self.pending_frames = 0;
        self.records.record(frames, payload, last, sink)
    }
}

fn require(holds: bool, otherwise: ErrorKind) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}
