//! Unpacks a stream's chunks in order, without their bytes staying in memory.

use alloc::vec::Vec;

use crate::bits::BitReader;
use crate::chunked::coding::chunk::{Chunk, Kind, Memory};
use crate::chunked::coding::excerpt::Excerpt;
use crate::chunked::coding::repeat::MAX_PERIOD;
use crate::chunked::container::header::FIRST_VERSION;
use crate::chunked::container::record::{Record, chunk_of};
use crate::chunked::samples::Target;
use crate::chunked::{CHUNK_FRAMES, Error, ErrorKind, Header, Routines};
use crate::memory;

pub struct Chunks {
    pub routines: Routines,
    /// Those of the latest chunk.
    pub samples: Vec<i32>,
    memory: Memory,
    /// The number of the chunk that a repeat would go on from, and its last frames.
    pub anchor: Option<u64>,
    anchor_end: Vec<i32>,
}

impl Chunks {
    pub fn new(routines: Routines, header: &Header) -> Result<Self, Error> {
        let (mut samples, channels) = (Vec::new(), header.format.channels());
        samples.try_reserve_exact(CHUNK_FRAMES * channels)?;
        let longest_loop = if header.version() > FIRST_VERSION { MAX_PERIOD } else { 0 };
        let anchor_end = memory::zeroed(longest_loop * channels)?;
        Ok(Self { routines, samples, memory: Memory::default(), anchor: None, anchor_end })
    }

    /// Allocates all that any chunk of the stream can need.
    pub fn reserve(&mut self, header: &Header) -> Result<(), ErrorKind> {
        if header.version() == FIRST_VERSION {
            return Ok(());
        }
        let frames = header.frames.unwrap_or(u64::MAX).min(CHUNK_FRAMES as u64);
        self.memory.reserve(header.format, frames as usize)
    }

    /// The number of the chunk that this one repeats, if it is a repeat.
    pub fn anchor_of(&self, header: &Header, record: &Record, payload: &[u8]) -> Option<u64> {
        let (format, frames, input) = (header.format, record.frames(), BitReader::new(payload));
        let chunk = Chunk::open(self.routines, header.version(), format, frames, input).ok()?;
        chunk.anchor(record.number())
    }

    /// Unpacks the `payload` of a `record` to `samples`.
    pub fn unpack(
        &mut self,
        header: &Header,
        record: &Record,
        payload: &[u8],
    ) -> Result<(), Error> {
        self.read(header, record, payload).map_err(|kind| kind.at(chunk_of(record.start.frames)))
    }

    fn read(&mut self, header: &Header, record: &Record, payload: &[u8]) -> Result<(), ErrorKind> {
        let (format, frames, input) = (header.format, record.frames(), BitReader::new(payload));
        let mut chunk = Chunk::open(self.routines, header.version(), format, frames, input)?;
        self.samples.resize(frames * format.channels(), 0);
        let mut out = Target::Long(&mut self.samples);
        let all = Excerpt::whole(frames, &mut out);
        let Kind::Repeat(repeat) = chunk.kind else {
            chunk.read(&mut self.memory, all)?;
            chunk.ends_at(payload.len())?;
            if chunk.can_be_anchor() {
                let end = &self.samples[self.samples.len() - self.anchor_end.len()..];
                self.anchor_end.copy_from_slice(end);
                self.anchor = Some(record.number());
            }
            return Ok(());
        };
        let anchor = chunk.anchor(record.number());
        if anchor.is_none() || anchor != self.anchor {
            return Err(ErrorKind::OutOfOrder);
        }
        let channels = format.channels();
        repeat.read(channels, all, &mut |Excerpt { frames, out, out_frame }| {
            let start = (frames.start - (CHUNK_FRAMES - MAX_PERIOD)) * channels;
            out.set(out_frame * channels, 1, &self.anchor_end[start..][..frames.len() * channels]);
            Ok(())
        })?;
        chunk.ends_at(payload.len())
    }
}
