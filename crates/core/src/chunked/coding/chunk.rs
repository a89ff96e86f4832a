//! A chunk's payload. Channels go two at a time through levels, stereo, and blocks or spans.

use alloc::vec::Vec;

use super::block::BlockReader;
use super::excerpt::Excerpt;
use super::pair::{Delivery, Pair, Slot};
use super::repeat::Repeat;
use super::span;
use super::widening::Widening;
use crate::bits::{BitReader, BitWriter};
use crate::chunked::samples::Target;
use crate::chunked::{CHUNK_FRAMES, ErrorKind, Field, Format, Routines};
use crate::memory;

/// How a chunk is coded. Version 1 has only blocks.
#[derive(Clone, Copy)]
pub enum Kind {
    Blocks,
    Spans,
    Repeat(Repeat),
}

impl Kind {
    const CODE_BITS: u32 = 2;
    /// Blocks start with a levels code, which is never this. Another code follows it.
    const OTHER: u32 = 3;
    const SPANS: u32 = 0;
    const REPEAT: u32 = 1;

    pub fn write(self, out: &mut BitWriter) {
        let code = match self {
            Self::Blocks => return,
            Self::Spans => Self::SPANS,
            Self::Repeat(_) => Self::REPEAT,
        };
        out.put_field(Self::OTHER, Self::CODE_BITS);
        out.put_field(code, Self::CODE_BITS);
        if let Self::Repeat(repeat) = self {
            repeat.write_fields(out);
        }
    }

    fn read(version: u8, input: &mut BitReader) -> Result<Self, ErrorKind> {
        let mut ahead = *input;
        if version == 1 || ahead.get_field(Self::CODE_BITS) != Self::OTHER {
            return Ok(Self::Blocks);
        }
        *input = ahead;
        match input.get_field(Self::CODE_BITS) {
            Self::SPANS => Ok(Self::Spans),
            Self::REPEAT => Ok(Self::Repeat(Repeat::read_fields(input))),
            _ => Err(ErrorKind::Reserved(Field::Kind)),
        }
    }
}

/// What reading version 2 has allocated so far: under 1 MB.
#[derive(Default)]
pub struct Memory {
    spans: Vec<i32>,
    /// A pair of 32-bit channels.
    wide: Vec<i32>,
}

impl Memory {
    /// Allocates now what chunks of up to that many `frames` would allocate when they are read.
    pub fn reserve(&mut self, format: Format, frames: usize) -> Result<(), ErrorKind> {
        let wide_channels = if format.depth().bits() < 32 { 0 } else { format.channels().min(2) };
        room(&mut self.spans, span::memory_len(frames))?;
        room(&mut self.wide, frames * wide_channels).map(drop)
    }
}

/// A packed chunk, read as far as its kind.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    routines: Routines,
    pub format: Format,
    frames: usize,
    pub kind: Kind,
    input: BitReader<'a>,
}

impl<'a> Chunk<'a> {
    pub fn open(
        routines: Routines,
        version: u8,
        format: Format,
        frames: usize,
        mut input: BitReader<'a>,
    ) -> Result<Self, ErrorKind> {
        Ok(Self { routines, format, frames, kind: Kind::read(version, &mut input)?, input })
    }

    /// The number of the chunk that this one repeats, given its own. `None` unless it is a repeat.
    pub fn anchor(&self, number: u64) -> Option<u64> {
        if let Kind::Repeat(repeat) = self.kind { repeat.anchor(number) } else { None }
    }

    /// Whether a repeat can go on from it.
    pub fn can_be_anchor(&self) -> bool {
        self.frames == CHUNK_FRAMES && !matches!(self.kind, Kind::Repeat(_))
    }

    /// The bytes begun so far: after `read`, those of the whole payload.
    pub fn byte_len(&self) -> u64 {
        self.input.bit_position().div_ceil(8)
    }

    /// Checks, after `read`, that the payload had `byte_len` bytes.
    pub fn ends_at(&self, byte_len: usize) -> Result<(), ErrorKind> {
        if self.byte_len() == byte_len as u64 { Ok(()) } else { Err(ErrorKind::Malformed) }
    }

    /// Reads a chunk that is not a repeat.
    pub fn read(&mut self, memory: &mut Memory, mut excerpt: Excerpt) -> Result<(), ErrorKind> {
        let (depth, stride) = (self.format.depth(), self.format.channels());
        let mut blocks = BlockReader::new(self.routines, depth.width());
        for slot in (0..stride).step_by(2).map(|first| Slot { first, stride }) {
            if depth.bits() < 32 {
                self.read_pair(&mut blocks, &mut memory.spans, slot, &mut excerpt)?;
            } else {
                self.read_wide_pair(&mut blocks, memory, slot, &mut excerpt)?;
            }
        }
        Ok(())
    }

    fn read_pair(
        &mut self,
        blocks: &mut BlockReader,
        span_memory: &mut Vec<i32>,
        slot: Slot,
        excerpt: &mut Excerpt,
    ) -> Result<(), ErrorKind> {
        let (depth, input) = (self.format.depth(), &mut self.input);
        let mut pair = Pair::plain(slot.channels());
        pair.read(depth, blocks, input)?;
        let mut delivery = Delivery::new(&pair, depth, slot, excerpt);
        for channel in 0..pair.channels {
            let mut deliver = |start: usize, values: &[i32]| delivery.take(channel, start, values);
            if let Kind::Spans = self.kind {
                let memory = room(span_memory, span::memory_len(self.frames))?;
                deliver(0, span::read_channel(blocks, input, self.frames, memory)?);
            } else {
                blocks.read_all(input, self.frames, &mut deliver)?;
            }
        }
        Ok(())
    }

    /// Where a 32-bit sample's extra bits are depends on all values before it, so the whole pair is
    /// unpacked first.
    fn read_wide_pair(
        &mut self,
        blocks: &mut BlockReader,
        memory: &mut Memory,
        slot: Slot,
        Excerpt { frames, out, out_frame }: &mut Excerpt,
    ) -> Result<(), ErrorKind> {
        let channels = slot.channels();
        let samples = room(&mut memory.wide, self.frames * channels)?;
        let (alone, mut all) = (Slot { first: 0, stride: channels }, Target::Long(samples));
        self.read_pair(
            blocks,
            &mut memory.spans,
            alone,
            &mut Excerpt::whole(self.frames, &mut all),
        )?;
        Widening::read(&mut self.input, samples)?;

        let Target::Long(out) = out else { return Err(ErrorKind::NarrowContainer) };
        let wanted = samples[frames.start * channels..frames.end * channels].chunks(channels);
        for (frame, pair) in out[*out_frame * slot.stride..].chunks_mut(slot.stride).zip(wanted) {
            frame[slot.first] = pair[0];
            frame[slot.first + channels - 1] = pair[channels - 1];
        }
        Ok(())
    }
}

/// The first `len` items of `vector`, which grows if it must. They hold anything.
fn room(vector: &mut Vec<i32>, len: usize) -> Result<&mut [i32], ErrorKind> {
    if vector.len() < len {
        // The old one goes first, so that both are never held at once.
        *vector = Vec::new();
        *vector = memory::zeroed(len).map_err(|_| ErrorKind::OutOfMemory)?;
    }
    Ok(&mut vector[..len])
}
