//! Writes a chunk in one way. Its channels go two at a time through widening, levels, stereo, and
//! blocks or spans.

use alloc::vec::Vec;

use super::best::SpanWriter;
use super::blocks::BlockWriter;
use super::coders::Coders;
use super::estimate::rough_bits;
use super::{Effort, Settings, levels, widening};
use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::Format;
use crate::chunked::coding::MAX_BLOCK;
use crate::chunked::coding::chunk::Kind;
use crate::chunked::coding::levels::Levels;
use crate::chunked::coding::pair::Pair;
use crate::chunked::coding::widening::Widening;
use crate::chunked::samples::Frames;
use crate::kernels::format::stereo;
use crate::kernels::search::values::Order;
use crate::kernels::{HISTORY, MAX_TAPS};
use crate::memory::Heap;

/// A way to pack a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// The samples as they are.
    RawBlocks,
    /// The fast effort's.
    QuickBlocks,
    /// The default effort's.
    Blocks,
    Spans,
    /// Spans with no palette and no mixing. Those are chosen as if no value were a copy, so in a
    /// loop they can cost more than they save.
    PlainSpans,
}

/// What writing a chunk found out about it.
#[derive(Default)]
pub struct Findings {
    /// Spans found a channel to be a loop.
    pub has_loop: bool,
    /// A pair has a palette or mixing.
    pub is_transformed: bool,
}

pub struct PairWriter {
    pair: PairValues,
    blocks: BlockWriter,
    /// Only at the best effort.
    spans: Option<SpanWriter>,
}

impl PairWriter {
    /// For chunks of up to `frames`.
    pub fn new(heap: &mut Heap, settings: Settings, frames: usize) -> Self {
        let Settings { format, effort, path } = settings;
        let (is_best, width) = (effort == Effort::Best, format.depth().width());
        // A window's taps are written as blocks too.
        let longest_block = frames.clamp(if is_best { MAX_TAPS } else { 0 }, MAX_BLOCK);
        Self {
            pair: PairValues::new(heap, path, format, frames),
            blocks: BlockWriter::new(heap, path, width, effort, longest_block),
            spans: is_best.then(|| SpanWriter::new(heap, path, width, frames)),
        }
    }

    /// Writes a whole payload.
    pub fn write(&mut self, frames: Frames, way: Way, out: &mut BitWriter) -> Findings {
        let Self { pair, blocks, spans } = self;
        let mut spans = spans.as_mut().filter(|_| matches!(way, Way::Spans | Way::PlainSpans));
        let mut findings = Findings::default();
        if spans.is_some() { Kind::Spans } else { Kind::Blocks }.write(out);
        for first in (0..pair.format.channels()).step_by(2) {
            pair.load(frames, first);
            let widening = pair.narrow(way);
            let fields = pair.transform(way, blocks.coders());
            let mut write_blocks = |values: &[i32], out: &mut BitWriter| match way {
                Way::RawBlocks => blocks.write_raw(values, out),
                Way::QuickBlocks => blocks.write_quickly(values, out),
                _ => blocks.write(values, out),
            };
            findings.is_transformed |=
                fields.mixed || fields.levels.iter().any(|it| matches!(it, Levels::Palette(_)));
            fields.write(&mut write_blocks, out);
            for values in pair.channels() {
                match &mut spans {
                    Some(spans) => findings.has_loop |= spans.write(values, &mut write_blocks, out),
                    None => write_blocks(values, out),
                }
            }
            if let Some(widening) = widening {
                widening.write(pair.wide_samples(), out);
            }
        }
        findings
    }
}

/// Two channels, or an odd last one, on their way from samples to stored values.
struct PairValues {
    path: CodePath,
    format: Format,
    /// How many of the two are in use, and their frames.
    count: usize,
    frames: usize,
    /// Each after a history of zeros.
    channels: [Vec<i32>; 2],
    /// Working memory of the same shape.
    spare: Vec<i32>,
    /// Of 32-bit channels, the samples themselves, interleaved.
    wide: Vec<i32>,
}

impl PairValues {
    fn new(heap: &mut Heap, path: CodePath, format: Format, frames: usize) -> Self {
        let (len, is_stereo) = (HISTORY + frames, format.channels() > 1);
        Self {
            path,
            format,
            count: 0,
            frames: 0,
            channels: [heap.zeroed(len), heap.zeroed(if is_stereo { len } else { 0 })],
            spare: heap.zeroed(len),
            wide: heap.zeroed(if format.depth().bits() == 32 { 2 * frames } else { 0 }),
        }
    }

    /// Each channel's values, after their history.
    fn channels(&self) -> impl Iterator<Item = &[i32]> {
        self.channels[..self.count].iter().map(|values| &values[..HISTORY + self.frames])
    }

    fn wide_samples(&self) -> &[i32] {
        &self.wide[..self.count * self.frames]
    }

    /// Takes the samples of the channels from number `first` on.
    fn load(&mut self, frames: Frames, first: usize) {
        let stride = self.format.channels();
        (self.count, self.frames) = (2.min(stride - first), frames.len);
        for (values, channel) in self.channels[..self.count].iter_mut().zip(first..) {
            let values = &mut values[HISTORY..][..frames.len];
            frames.samples.get(frames.start * stride + channel, stride, values);
        }
    }

    /// Turns 32-bit samples into 24-bit values, and returns the way back.
    fn narrow(&mut self, way: Way) -> Option<Widening> {
        if self.format.depth().bits() < 32 {
            return None;
        }
        for (channel, samples) in self.channels[..self.count].iter().enumerate() {
            let slots = self.wide[channel..].iter_mut().step_by(self.count);
            slots.zip(&samples[HISTORY..][..self.frames]).for_each(|(to, &from)| *to = from);
        }
        let widening = match way {
            Way::RawBlocks => Widening::PLAIN,
            _ => widening::choose(self.format.depth(), self.wide_samples()),
        };
        for samples in &mut self.channels[..self.count] {
            let samples = samples[HISTORY..][..self.frames].iter_mut();
            samples.for_each(|sample| *sample = widening.value(*sample));
        }
        Some(widening)
    }

    /// Applies the levels and the mixing that pay, and returns their fields.
    fn transform(&mut self, way: Way, coders: &mut Coders) -> Pair {
        let (mut pair, len) = (Pair::plain(self.count), HISTORY + self.frames);
        if way != Way::RawBlocks {
            // Falling entries cost less: as planes, steps of -1 and -2 differ in one bit, and 1 and 2 in two.
            // But they turn a channel upside down, which would spoil mixing it with one that has no palette.
            let order = if self.count == 1 { Order::Falling } else { Order::Rising };
            for (levels, values) in pair.levels.iter_mut().zip(&mut self.channels[..self.count]) {
                let (values, spare) = (&mut values[..len], &mut self.spare[..len]);
                *levels = levels::choose(coders, way, order, values, spare);
            }
            pair.mixed = self.count == 2 && way != Way::PlainSpans && self.mix_if_smaller();
        }
        pair
    }

    /// Turns the channels into mid and side if that looks smaller, and returns whether it did.
    fn mix_if_smaller(&mut self) -> bool {
        let (path, width, len) = (self.path, self.format.depth().width(), HISTORY + self.frames);
        let [left, right] = self.channels.each_mut().map(|values| &mut values[..len]);
        let apart = rough_bits(path, left) + rough_bits(path, right);
        stereo::mix(width, left, right);
        let is_smaller = rough_bits(path, left) + rough_bits(path, right) < apart;
        if !is_smaller {
            self.spare[..len].copy_from_slice(right);
            stereo::unmix(width, left, &self.spare, right);
        }
        is_smaller
    }
}
