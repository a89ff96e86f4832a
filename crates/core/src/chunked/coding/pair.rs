//! Two channels, or an odd last one: the fields before their values, and the way from those values
//! to interleaved samples.

use super::block::{BlockReader, WriteBlocks};
use super::excerpt::Excerpt;
use super::levels::Levels;
use crate::bits::{BitReader, BitWriter};
use crate::chunked::{Depth, ErrorKind};
use crate::kernels::format::stereo;

/// Values that become samples at once.
const PIECE: usize = 256;

pub struct Pair {
    pub channels: usize,
    pub levels: [Levels; 2],
    /// Whether the values are mid and side.
    pub mixed: bool,
}

impl Pair {
    pub fn plain(channels: usize) -> Self {
        Self { channels, levels: [Levels::PLAIN; 2], mixed: false }
    }

    pub fn write(&self, write_blocks: &mut WriteBlocks, out: &mut BitWriter) {
        self.levels[..self.channels].iter().for_each(|levels| levels.write(write_blocks, out));
        out.put_field(self.mixed.into(), self.channels as u32 - 1);
    }

    /// Reads the fields in place, since they are large.
    pub fn read(
        &mut self,
        depth: Depth,
        blocks: &mut BlockReader,
        input: &mut BitReader,
    ) -> Result<(), ErrorKind> {
        for levels in &mut self.levels[..self.channels] {
            levels.read(depth.level_bits(), blocks, input)?;
        }
        self.mixed = input.get_field(self.channels as u32 - 1) != 0;
        Ok(())
    }
}

/// Where a pair's channels are among the samples of a frame.
#[derive(Clone, Copy)]
pub struct Slot {
    pub first: usize,
    pub stride: usize,
}

impl Slot {
    pub fn channels(self) -> usize {
        2.min(self.stride - self.first)
    }
}

/// Turns a pair's values into the samples of an excerpt, as they are read.
///
/// The first of two channels waits in the output, as it was stored, for the second.
pub struct Delivery<'a, 'b, 'c> {
    pair: &'a Pair,
    depth: Depth,
    slot: Slot,
    excerpt: &'a mut Excerpt<'b, 'c>,
    /// For a piece: the first channel's values, and each channel's samples.
    waited: [i32; PIECE],
    samples: [[i32; PIECE]; 2],
}

impl<'a, 'b, 'c> Delivery<'a, 'b, 'c> {
    pub fn new(pair: &'a Pair, depth: Depth, slot: Slot, excerpt: &'a mut Excerpt<'b, 'c>) -> Self {
        Self { pair, depth, slot, excerpt, waited: [0; _], samples: [[0; _]; 2] }
    }

    /// Takes the `values` of a `channel` from number `start` on.
    pub fn take(&mut self, channel: usize, start: usize, values: &[i32]) {
        let wanted = self.excerpt.frames.clone();
        let end = wanted.end.min(start + values.len());
        for at in (wanted.start.max(start)..end).step_by(PIECE) {
            let (piece, frame) =
                (&values[at - start..end.min(at + PIECE) - start], at - wanted.start);
            match (self.pair.channels, channel) {
                (1, _) => self.finish_alone(frame, piece),
                (_, 0) => {
                    let Slot { first, stride } = self.waiting_place(frame);
                    self.excerpt.out.set(first, stride, piece);
                }
                _ => self.finish_both(frame, piece),
            }
        }
    }

    /// Where the first channel's samples go, from that `frame` of the excerpt on.
    fn place(&self, frame: usize) -> Slot {
        let Slot { first, stride } = self.slot;
        Slot { first: (self.excerpt.out_frame + frame) * stride + first, stride }
    }

    /// In stereo, the first channel waits unbroken in the second half of the excerpt. The finished
    /// frames reach each value there only after it has been read.
    fn waiting_place(&self, frame: usize) -> Slot {
        let Excerpt { frames, out_frame, .. } = &self.excerpt;
        match self.slot.stride {
            2 => Slot { first: 2 * out_frame + frames.len() + frame, stride: 1 },
            _ => self.place(frame),
        }
    }

    fn finish_alone(&mut self, frame: usize, values: &[i32]) {
        let (Slot { first, stride }, samples) =
            (self.place(frame), &mut self.samples[0][..values.len()]);
        self.pair.levels[0].restore(self.depth.level_bits(), values, samples);
        self.excerpt.out.set(first, stride, samples);
    }

    fn finish_both(&mut self, frame: usize, second: &[i32]) {
        let (waiting, Slot { first, stride }) = (self.waiting_place(frame), self.place(frame));
        let (Pair { levels, mixed, .. }, bits) = (self.pair, self.depth.level_bits());
        let [left, right] = self.samples.each_mut().map(|samples| &mut samples[..second.len()]);
        let (waited, out) = (&mut self.waited[..second.len()], &mut self.excerpt.out);
        out.source().get(waiting.first, waiting.stride, waited);
        if *mixed {
            // The right channel's values pass through `left`, which is not yet in use.
            stereo::unmix(self.depth.width(), waited, second, left);
        }
        levels[1].restore(bits, if *mixed { left } else { second }, right);
        levels[0].restore(bits, waited, left);
        if stride == 2 {
            out.set_stereo(first, left, right);
        } else {
            out.set(first, stride, left);
            out.set(first + 1, stride, right);
        }
    }
}
