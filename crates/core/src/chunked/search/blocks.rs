//! Chooses a channel's blocks: their lengths and predictors. Every slice of values starts with its
//! history.

use alloc::vec::Vec;
use core::mem;

use super::Effort;
use super::coders::Coders;
use super::estimate::longest_blocks;
use super::smooth::{Smooth, Subject};
use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::coding::block::Block;
use crate::kernels::search::costs::Priced;
use crate::kernels::search::fit::{Fit, Goal, Solver};
use crate::kernels::search::moments::Moments;
use crate::kernels::{HISTORY, MAX_ORDER, MIN_PARTITION, Width};
use crate::memory::Heap;

/// The shortest half of a block. Halving once more gains under 0.1% and takes a third longer.
const LEAF: usize = 1024;
/// Halves that cost this much more than their whole are not halved again. That loses at most 0.3% on a set.
const HOPE_BITS: u32 = 40;
/// A half rarely wants this many more taps than its whole, and a fit takes time by their square.
const MORE_TAPS: usize = 8;
/// A predictor saves planes a few bytes and slows reading, so it is tried only on blocks of fewer bits than this.
const TINY_BITS: u32 = 4096;

/// Chooses and writes a channel's blocks.
pub struct BlockWriter {
    halving: Halving,
    /// The moments of each leaf of a longest block.
    leaves: Vec<Moments>,
    smooth: Smooth,
}

/// Halves a block for as long as two predictors cost less than one.
struct Halving {
    coders: Coders,
    solver: Solver,
    /// The best blocks so far.
    chosen: Vec<Candidate>,
}

#[derive(Clone, Copy)]
struct Candidate {
    block: Priced<Block>,
    too_coarse: bool,
}

impl BlockWriter {
    /// For blocks of up to `len`. At the fast effort, `write` must not be called.
    pub fn new(heap: &mut Heap, path: CodePath, width: Width, effort: Effort, len: usize) -> Self {
        let (most_blocks, fits) = (len.div_ceil(LEAF), effort != Effort::Fast);
        let halving = Halving {
            coders: Coders::new(heap, path, width, len),
            solver: if fits { Solver::new(heap) } else { Solver::default() },
            chosen: heap.reserved(most_blocks),
        };
        let leaves = heap.zeroed(if fits { most_blocks } else { 0 });
        Self { halving, leaves, smooth: Smooth::new(heap, if fits { len } else { 0 }) }
    }

    /// Writes the values as they are.
    pub fn write_raw(&mut self, values: &[i32], out: &mut BitWriter) {
        let coders = &mut self.halving.coders;
        longest_blocks(values)
            .for_each(|values| coders.write(&coders.raw(values).choice, values, out));
    }

    /// Writes the longest blocks, each under the differences that suit it.
    pub fn write_quickly(&mut self, values: &[i32], out: &mut BitWriter) {
        let coders = &mut self.halving.coders;
        for values in longest_blocks(values) {
            let best = coders.quick(values);
            coders.write(&best.choice, values, out);
        }
    }

    /// Writes the blocks that suit the values, each under a predictor that is fitted to it.
    pub fn write(&mut self, values: &[i32], out: &mut BitWriter) {
        // The jump from the zeros before a channel to its first values would spoil their fit.
        let mut lead = if values.len() > 8 * HISTORY { HISTORY } else { 0 };
        for values in longest_blocks(values) {
            self.halving.choose(values, lead, &mut self.leaves);
            self.improve_each(values, mem::take(&mut lead));
            self.try_planes(values);
            let Halving { coders, chosen, .. } = &mut self.halving;
            for (Candidate { block, .. }, own) in with_values(chosen, values) {
                coders.write(&block.choice, own, out);
            }
        }
    }

    pub fn coders(&mut self) -> &mut Coders {
        &mut self.halving.coders
    }

    /// Tries other predictors, and none, on each block that was chosen for `values`.
    fn improve_each(&mut self, values: &[i32], mut lead: usize) {
        let Halving { coders, solver, chosen } = &mut self.halving;
        for (Candidate { block, too_coarse }, values) in with_values(chosen, values) {
            let subject = Subject { values, lead: mem::take(&mut lead), too_coarse: *too_coarse };
            self.smooth.improve(coders, solver, subject, block);
            block.improve(coders.raw(values));
        }
    }

    /// Tries planes for each block that was chosen for `values`, and if they come close, for all as one. Blocks
    /// were halved for the sake of Rice codes, so planes often do better on the whole.
    fn try_planes(&mut self, values: &[i32]) {
        let Halving { coders, chosen, .. } = &mut self.halving;
        let (mut bits, mut came_close) = (0, false);
        for (Candidate { block, .. }, own) in with_values(chosen, values) {
            if let Some(planes) = coders.close_planes(own, block.bits) {
                if planes.bits >= block.bits {
                    block.bits += coders.hidden_bits(&block.choice, own);
                }
                block.improve(planes);
                came_close = true;
            }
            bits += block.bits;
        }
        let plain = (came_close && chosen.len() > 1).then(|| coders.planes(values, bits)).flatten();
        let is_tiny = plain.map_or(bits, |plain| plain.bits) < TINY_BITS;
        let predicted =
            (came_close && is_tiny).then(|| coders.predicted_planes(values, bits)).flatten();
        for block in plain.into_iter().chain(predicted) {
            if block.bits < bits {
                bits = block.bits;
                chosen.clear();
                chosen.push(Candidate { block, too_coarse: false });
            }
        }
    }
}

/// Each of the blocks that were `chosen` for `values`, with its own.
fn with_values<'a>(
    chosen: &'a mut [Candidate],
    mut values: &'a [i32],
) -> impl Iterator<Item = (&'a mut Candidate, &'a [i32])> {
    chosen.iter_mut().map(move |candidate| {
        let own = &values[..HISTORY + candidate.block.choice.len];
        values = &values[candidate.block.choice.len..];
        (candidate, own)
    })
}

impl Halving {
    /// Sets `chosen` to the best blocks for `values`. The first `lead` are not fitted to.
    fn choose(&mut self, values: &[i32], lead: usize, leaves: &mut [Moments]) {
        let len = values.len() - HISTORY;
        let leaves = &mut leaves[..len.div_ceil(LEAF)];
        for (moments, start) in leaves.iter_mut().zip((0..).step_by(LEAF)) {
            moments.measure(
                self.coders.path,
                &values[start.max(lead)..HISTORY + len.min(start + LEAF)],
            );
        }
        let whole = self.fit(values, leaves, MAX_ORDER);
        self.coders.keep(&whole.block.choice);
        self.chosen.clear();
        self.add_best(values, leaves, whole);
    }

    /// Adds to `chosen` the `whole` block for `values`, or the best for each half if that is smaller,
    /// and returns their bits.
    fn add_best(&mut self, values: &[i32], leaves: &[Moments], whole: Candidate) -> u32 {
        let (chosen_before, bits) = (self.chosen.len(), whole.block.bits);
        if leaves.len() > 1 {
            let (early_leaves, late_leaves) = leaves.split_at(leaves.len().next_power_of_two() / 2);
            let half = LEAF * early_leaves.len();
            let (early, late) = (&values[..HISTORY + half], &values[half..]);
            let max_order = whole.block.choice.predictor.order + MORE_TAPS;
            let first = self.fit(early, early_leaves, max_order);
            let second = self.fit(late, late_leaves, max_order);
            if first.block.bits + second.block.bits < bits + HOPE_BITS {
                let halves_bits = self.add_best(early, early_leaves, first)
                    + self.add_best(late, late_leaves, second);
                if halves_bits < bits {
                    return halves_bits;
                }
            }
        }
        self.chosen.truncate(chosen_before);
        self.chosen.push(whole);
        bits
    }

    /// One block for `values`, which `leaves` are the moments of.
    fn fit(&mut self, values: &[i32], leaves: &[Moments], max_order: usize) -> Candidate {
        let goal = Goal { len: values.len() - HISTORY, differences: 0, max_order };
        let Fit { predictor, too_coarse } = self.solver.solve(self.coders.path, leaves, goal);
        Candidate { block: self.coders.rice(values, predictor, MIN_PARTITION), too_coarse }
    }
}
