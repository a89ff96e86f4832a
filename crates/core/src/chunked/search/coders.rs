//! Prices a block under each coder, and writes it. Every slice of values starts with its history.

use alloc::vec::Vec;
use core::mem;

use super::estimate::{POLYNOMIALS, RoughBlocks, best_polynomial, longest_blocks, raw_width};
use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::coding::block::{Block, Coder, HEAD_BITS, plan_planes};
use crate::chunked::coding::{predictor, rice};
use crate::classic::Options;
use crate::kernels::search::costs::{Priced, partition, unguessed_bits};
use crate::kernels::search::values::{count_repeats, extent};
use crate::kernels::{HISTORY, Predictor, STRIP_SAMPLES, Width};
use crate::memory::Heap;

/// Planes start and end at whole bytes, which wastes about half of one at each end.
const PADDING_BITS: u32 = 7;
/// Audio is clean if Rice codes take it in fewer bits a value than this.
const CLEAN_BITS: u32 = 3;
/// A shorter block than this takes little longer to measure than its probe.
const LONG_BLOCK: usize = 1024;
/// The shortest Rice partition that the fast effort prices.
const QUICK_PARTITION: usize = 128;

pub struct Coders {
    pub path: CodePath,
    pub width: Width,
    residuals: Vec<i32>,
    /// The same, for planes.
    narrow: Vec<i16>,
    /// Residuals that were set aside by `keep`, and the length and predictor of their block.
    kept: Vec<i32>,
    kept_for: Option<(usize, Predictor)>,
}

impl Coders {
    /// For blocks of up to `len`.
    pub fn new(heap: &mut Heap, path: CodePath, width: Width, len: usize) -> Self {
        let [residuals, kept] = [(); 2].map(|()| heap.zeroed(HISTORY + len));
        Self { path, width, residuals, narrow: heap.zeroed(len), kept, kept_for: None }
    }

    /// Sets aside the residuals of the `block` that `rice` has just priced, in case it is the next to be written.
    pub fn keep(&mut self, block: &Block) {
        mem::swap(&mut self.residuals, &mut self.kept);
        self.kept_for = Some((block.len, block.predictor));
    }

    pub fn write(&mut self, block: &Block, values: &[i32], out: &mut BitWriter) {
        let residuals = &mut self.kept[..block.len];
        if self.kept_for.take() != Some((block.len, block.predictor)) {
            block.predictor.subtract(self.path, self.width, values, residuals);
        }
        block.write(self.path, residuals, &mut self.narrow, out);
    }

    /// Rice codes under `predictor`, in partitions of `finest` residuals or more.
    pub fn rice(&mut self, values: &[i32], predictor: Predictor, finest: usize) -> Priced<Block> {
        let residuals = &mut self.residuals[..values.len() - HISTORY];
        predictor.subtract(self.path, self.width, values, residuals);
        let Priced { choice: partitions, bits } = partition(self.path, residuals, finest);
        let block = Block { len: residuals.len(), predictor, coder: Coder::Rice(partitions) };
        priced(block, rice::HEAD_BITS + bits)
    }

    pub fn raw(&self, values: &[i32]) -> Priced<Block> {
        let Priced { choice: width, bits } = raw_width(self.path, &values[HISTORY..]);
        priced(unpredicted(values, Coder::Raw { width }), bits)
    }

    /// Rice codes under the differences that suit the values, raw values, or planes if the audio is clean.
    pub fn quick(&mut self, values: &[i32]) -> Priced<Block> {
        let predictor = *best_polynomial(self.path, values).choice;
        let mut best = self.rice(values, predictor, QUICK_PARTITION);
        self.keep(&best.choice);
        best.improve(self.raw(values));
        if self.is_clean(values, best.bits) {
            self.planes(values, best.bits).inspect(|&planes| best.improve(planes));
        }
        best
    }

    /// Planes, if the values fit them, and their stream fits the `budget` of bits. A smaller one takes less time.
    pub fn planes(&mut self, values: &[i32], budget: u32) -> Option<Priced<Block>> {
        let own = &values[HISTORY..];
        if self.width == Width::Wide && extent(self.path, own).bits() > 16 {
            return None;
        }
        let plan = plan_planes(self.path, own, &Options::ALL, budget, &mut self.narrow);
        let block = unpredicted(values, Coder::Planes(plan.options()));
        (plan.bit_len() <= budget).then(|| priced(block, plan.bit_len() + PADDING_BITS))
    }

    /// `planes` with a predictor in place of their own delta coding. That starts from the block's history and
    /// not from zero, so the first value does not cost a run in every plane.
    pub fn predicted_planes(&mut self, values: &[i32], budget: u32) -> Option<Priced<Block>> {
        let (predictor, mut residuals) = (POLYNOMIALS[1], mem::take(&mut self.residuals));
        let own = &mut residuals[..values.len()];
        predictor.subtract(self.path, self.width, values, &mut own[HISTORY..]);
        let planes = self.planes(own, budget);
        self.residuals = residuals;
        planes.map(|Priced { choice, bits }| Priced {
            choice: Block { predictor, ..choice },
            bits: bits + predictor::bit_len(&predictor),
        })
    }

    /// What `block` takes beyond its price. That of Rice codes is a guess, which is too low where many
    /// residuals are 0.
    pub fn hidden_bits(&mut self, block: &Block, values: &[i32]) -> u32 {
        let Coder::Rice(partitions) = &block.coder else { return 0 };
        let residuals = &mut self.residuals[..block.len];
        block.predictor.subtract(self.path, self.width, values, residuals);
        unguessed_bits(self.path, partitions, residuals)
    }

    /// Whether values that take `bits` so far may have long runs, which planes store in under a bit a value.
    fn is_clean(&self, values: &[i32], bits: u32) -> bool {
        let own = &values[HISTORY..];
        bits < CLEAN_BITS * own.len() as u32 || count_repeats(self.path, own) >= own.len() / 4
    }

    /// Whether planes are worth measuring for values that take `bits` so far. Audio that is not clean is
    /// even enough to be judged by a *probe*, which is a strip from its middle.
    fn planes_may_win(&mut self, values: &[i32], bits: u32) -> bool {
        let len = values.len() - HISTORY;
        len < LONG_BLOCK || self.is_clean(values, bits) || {
            let share = with_slack(bits) * STRIP_SAMPLES as u32 / len as u32;
            self.planes(&values[len / 2..][..HISTORY + STRIP_SAMPLES], share).is_some()
        }
    }

    /// Planes, if they take fewer than `bits`, or not many more.
    pub fn close_planes(&mut self, values: &[i32], bits: u32) -> Option<Priced<Block>> {
        self.planes_may_win(values, bits).then(|| self.planes(values, with_slack(bits)))?
    }

    /// What the longest blocks of `values` take, each at its `rough` price, or as planes if those cost less.
    pub fn rough_or_planes(&mut self, values: &[i32], rough: &RoughBlocks) -> u32 {
        let cheaper = |(values, &bits): (&[i32], &u32)| {
            let planes = self.planes_may_win(values, bits).then(|| self.planes(values, bits));
            planes.flatten().map_or(bits, |planes| planes.bits.min(bits))
        };
        longest_blocks(values).zip(rough).map(cheaper).sum()
    }
}

/// What planes may seem to cost, and yet have a chance against `bits`.
fn with_slack(bits: u32) -> u32 {
    bits + bits / 8
}

fn unpredicted(values: &[i32], coder: Coder) -> Block {
    Block { len: values.len() - HISTORY, predictor: Predictor::NONE, coder }
}

/// Adds the cost of the block's own fields to that of its residuals.
fn priced(block: Block, residual_bits: u32) -> Priced<Block> {
    Priced { choice: block, bits: HEAD_BITS + predictor::bit_len(&block.predictor) + residual_bits }
}
