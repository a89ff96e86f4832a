//! Packing whole buffers.

use alloc::vec::Vec;

use super::container::record::{MAX_FRAMING, MAX_METADATA_PAYLOAD, max_chunk_payload};
use super::container::writer::Sink;
use super::samples::Source;
use super::stages::{Frames, Payloads, RecordWriter, Settings};
use super::{CHUNK_FRAMES, Effort, Encoder, Error, ErrorKind, Format, Header, MAX_LENGTH, Sample};
use crate::CodePath;

/// The settings for packing.
#[derive(Clone, Copy, Debug)]
pub struct Packer(Settings);

impl Packer {
    /// Packs audio of `format` at the default effort.
    pub fn new(format: Format) -> Self {
        Self(Settings { format, effort: Effort::Default, path: CodePath::detect() })
    }

    /// Packs at `effort` instead.
    pub fn effort(self, effort: Effort) -> Self {
        Self(Settings { effort, ..self.0 })
    }

    /// Packs on `path` instead of [`CodePath::detect`].
    pub fn on(self, path: CodePath) -> Self {
        Self(Settings { path, ..self.0 })
    }

    /// The most bytes that [`pack_into`](Self::pack_into) can need.
    pub fn max_packed_bytes(&self, frames: u64, metadata_bytes: u64) -> Result<usize, Error> {
        if frames > MAX_LENGTH || metadata_bytes > MAX_LENGTH {
            return Err(ErrorKind::TooLong.into());
        }
        let chunks = frames.div_ceil(CHUNK_FRAMES as u64).max(1);
        let framing = chunks * (MAX_FRAMING + max_chunk_payload(self.0.format, 0)) as u64
            + metadata_bytes.div_ceil(MAX_METADATA_PAYLOAD as u64) * MAX_FRAMING as u64;
        let bytes = Header::MAX_BYTES as u64
            + framing
            + frames * self.0.format.frame_bytes() as u64
            + metadata_bytes;
        isize::try_from(bytes).map(|bytes| bytes as usize).map_err(|_| ErrorKind::TooLong.into())
    }

    /// Packs `samples` to a new vector.
    pub fn pack<S: Sample>(&self, samples: &[S]) -> Result<Vec<u8>, Error> {
        let mut packed = Vec::new();
        self.pack_with(samples, &[], &mut |bytes| {
            packed.try_reserve(bytes.len())?;
            packed.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(packed)
    }

    /// Packs `metadata`, then `samples`, to the start of `out`, and returns the bytes written.
    pub fn pack_into<S: Sample>(
        &self,
        samples: &[S],
        metadata: &[u8],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let mut len = 0;
        self.pack_with(samples, metadata, &mut |bytes| {
            out.get_mut(len..len + bytes.len())
                .ok_or(ErrorKind::BufferTooSmall)?
                .copy_from_slice(bytes);
            len += bytes.len();
            Ok(())
        })?;
        Ok(len)
    }

    /// Packs `metadata`, then `samples`, and hands the bytes to `sink` in order.
    pub fn pack_with<S: Sample>(
        &self,
        samples: &[S],
        metadata: &[u8],
        sink: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.pack_to(S::source(samples), metadata, sink)
    }

    /// Starts a stream of exactly `frames`, or of a length that is not yet known.
    pub fn encoder(&self, frames: Option<u64>) -> Result<Encoder, Error> {
        Encoder::new(self.0, frames)
    }

    fn pack_to(
        &self,
        samples: Source,
        metadata: &[u8],
        sink: &mut Sink<Error>,
    ) -> Result<(), Error> {
        let frames = self.0.format.frames(samples)?;
        let mut records = RecordWriter::new(self.0.version(), self.0.format, Some(frames as u64))?;
        self.0.format.check_range(samples)?;
        let mut payloads = Payloads::new(self.0, Some(frames as u64))?;
        records.metadata(metadata, sink)?;
        for chunk in Frames::chunks(samples, frames) {
            let last = chunk.start + chunk.len == frames;
            records.record(chunk.len, payloads.next(chunk, 0), last, sink)?;
        }
        if frames == 0 { records.record(0, &[], true, sink) } else { Ok(()) }
    }
}
