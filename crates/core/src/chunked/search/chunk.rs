//! Packs a chunk: its channels go two at a time through levels, stereo, and blocks or spans.

use alloc::vec::Vec;
use core::mem;

use super::best::{Loops, SpanWriter};
use super::blocks::BlockWriter;
use super::estimate::rough_bits;
use super::{Effort, levels, widening};
use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::coding::block::MAX_BLOCK;
use crate::chunked::coding::chunk::{Kind, Pair};
use crate::chunked::coding::widening::Widening;
use crate::chunked::container::record::max_chunk_payload;
use crate::chunked::samples::{Frames, Source};
use crate::chunked::{Error, Format};
use crate::kernels::stereo;
use crate::kernels::{HISTORY, MAX_TAPS, Width};
use crate::memory::Heap;

/// A way to pack a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Raw,
    Blocks,
    Spans,
    /// Spans with no levels and no mixing. Those are chosen as if no value were a copy, so in a
    /// loop they can cost more than they save.
    PlainSpans,
}

/// Working memory for packing chunks.
pub struct ChunkWriter {
    format: Format,
    blocks: BlockWriter,
    /// Two channels and a spare, each after a history of zeros.
    channels: [Vec<i32>; 3],
    /// A pair of 32-bit channels, interleaved.
    wide: Vec<i32>,
    payload: Vec<u8>,
    // The rest is empty but at the best effort.
    other_payload: Vec<u8>,
    spans: Option<SpanWriter>,
    met_loop: bool,
    loops: Option<Loops>,
}

impl ChunkWriter {
    /// For chunks of up to `frames`.
    #[inline(never)]
    pub fn new(
        format: Format,
        effort: Effort,
        path: CodePath,
        frames: usize,
    ) -> Result<Self, Error> {
        let (best, stereo, width) =
            (effort == Effort::Best, format.channels() > 1, format.depth().width());
        let (len, payload_len) = (HISTORY + frames, max_chunk_payload(format, frames) + 1);
        let longest_block = frames.clamp(if best { MAX_TAPS } else { 0 }, MAX_BLOCK);
        let mut heap = Heap::default();
        let writer = Self {
            format,
            blocks: BlockWriter::new(&mut heap, path, width, effort, longest_block),
            channels: [len, if stereo { len } else { 0 }, len].map(|len| heap.zeroed(len)),
            wide: heap.zeroed(if format.depth().bits() == 32 { 2 * frames } else { 0 }),
            payload: heap.zeroed(payload_len),
            other_payload: heap.zeroed(if best { payload_len } else { 0 }),
            spans: best.then(|| SpanWriter::new(&mut heap, path, width, frames)),
            met_loop: false,
            loops: best.then(|| Loops::new(&mut heap, format.channels(), frames)),
        };
        heap.finish()?;
        Ok(writer)
    }

    /// Packs the stream's next chunk, after `skip` zero bits.
    #[inline(never)]
    pub fn write(&mut self, frames: Frames, skip: u32) -> &[u8] {
        if let Some(repeat) = self.loops.as_mut().and_then(|loops| loops.next(frames)) {
            let mut out = BitWriter::new(&mut self.payload, skip);
            Kind::Repeat(repeat).write(&mut out);
            let len = out.byte_len();
            return &self.payload[..len];
        }
        self.write_alone(frames, skip)
    }

    /// Packs a chunk without regard to any other.
    #[inline(always)]
    pub fn write_alone(&mut self, frames: Frames, skip: u32) -> &[u8] {
        // Choices rest on estimates. If they lose to raw samples, those are written instead.
        let raw_bytes = frames.len * self.format.frame_bytes()
            + self.format.channels() * (2 * frames.len.div_ceil(MAX_BLOCK));
        let mut len = self.write_with(frames, skip, Way::Blocks);
        if len > raw_bytes {
            len = self.write_with(frames, skip, Way::Raw);
        }
        for way in [Way::Spans, Way::PlainSpans] {
            if self.spans.is_none() || !mem::take(&mut self.met_loop) && way == Way::PlainSpans {
                break;
            }
            mem::swap(&mut self.payload, &mut self.other_payload);
            match self.write_with(frames, skip, way) {
                shorter if shorter < len => len = shorter,
                _ => mem::swap(&mut self.payload, &mut self.other_payload),
            }
        }
        &self.payload[..len]
    }

    #[inline(never)]
    fn write_with(&mut self, frames: Frames, skip: u32, way: Way) -> usize {
        let Self {
            format,
            blocks,
            channels: [left, right, spare],
            wide,
            payload,
            spans,
            met_loop,
            ..
        } = self;
        let (path, stride, len) = (blocks.path, format.channels(), HISTORY + frames.len);
        let mut out = BitWriter::new(payload, skip);
        let mut spans = spans.as_mut().filter(|_| matches!(way, Way::Spans | Way::PlainSpans));
        let transforms = matches!(way, Way::Blocks | Way::Spans);
        if spans.is_some() { Kind::Spans } else { Kind::Blocks }.write(&mut out);
        for first in (0..stride).step_by(2) {
            let mut pair = Pair::plain(2.min(stride - first));
            let (mut widening, start) = (None, frames.start * stride + first);
            if let (32, Source::Long(samples)) = (format.depth().bits(), frames.samples) {
                let wide = &mut wide[..frames.len * pair.channels];
                for (to, frame) in
                    wide.chunks_mut(pair.channels).zip(samples[start..].chunks(stride))
                {
                    (to[0], to[pair.channels - 1]) = (frame[0], frame[pair.channels - 1]);
                }
                widening = Some(if way == Way::Raw {
                    Widening::PLAIN
                } else {
                    widening::choose(format.depth(), wide)
                });
            }
            for (channel, values) in
                [&mut *left, &mut *right].into_iter().enumerate().take(pair.channels)
            {
                let (values, spare) = (&mut values[..len], &mut spare[..len]);
                frames.samples.get(start + channel, stride, &mut values[HISTORY..]);
                if let Some(widening) = widening {
                    values[HISTORY..]
                        .iter_mut()
                        .for_each(|sample| *sample = widening.value(*sample));
                }
                if transforms {
                    pair.levels[channel] = levels::choose(path, blocks.effort, values, spare);
                }
            }
            if pair.channels == 2 && transforms {
                pair.mixed = mix_if_smaller(
                    path,
                    format.depth().width(),
                    &mut left[..len],
                    &mut right[..len],
                    &mut spare[..len],
                );
            }
            pair.write(&mut |entries, out| blocks.write(entries, out), &mut out);
            for values in [&*left, &*right].into_iter().take(pair.channels) {
                match &mut spans {
                    Some(spans) => {
                        *met_loop |= spans.write(
                            &values[..len],
                            &mut |taps, out| blocks.write(taps, out),
                            &mut out,
                        )
                    }
                    None if way == Way::Raw => blocks.write_raw(&values[..len], &mut out),
                    None => blocks.write(&values[..len], &mut out),
                }
            }
            if let Some(widening) = widening {
                widening.write(&wide[..frames.len * pair.channels], &mut out);
            }
        }
        out.byte_len()
    }
}

/// Turns a pair of channels into mid and side if that looks smaller, and returns whether it did.
#[inline(never)]
fn mix_if_smaller(
    path: CodePath,
    width: Width,
    left: &mut [i32],
    right: &mut [i32],
    spare: &mut [i32],
) -> bool {
    let apart = rough_bits(path, left) + rough_bits(path, right);
    stereo::mix(width, left, right);
    let smaller = rough_bits(path, left) + rough_bits(path, right) < apart;
    if !smaller {
        spare.copy_from_slice(right);
        stereo::unmix(width, left, spare, right);
    }
    smaller
}
