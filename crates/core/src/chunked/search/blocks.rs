//! Chooses a channel's blocks: their lengths and predictors. Every slice of values starts with its
//! history.

use alloc::vec::Vec;

use super::Effort;
use super::coders::Coders;
use super::estimate::{best_polynomial, longest_blocks};
use super::smooth::Smooth;
use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::coding::block::Block;
use crate::kernels::costs::Priced;
use crate::kernels::fit::{Fit, Solver};
use crate::kernels::moments::Moments;
use crate::kernels::{HISTORY, MIN_PARTITION, Width};
use crate::memory::Heap;

/// Halving blocks once more gains under 0.1% and takes a third longer.
const SHORTEST_HALF: usize = 1024;
/// The shortest Rice partition that the fast effort prices.
const QUICK_PARTITION: usize = 128;

/// Chooses and writes a channel's blocks.
pub struct BlockWriter {
    halving: Halving,
    /// One for each depth of halving.
    moments: Vec<Moments>,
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
        let (most_blocks, fits) =
            (len.div_ceil(SHORTEST_HALF).next_power_of_two(), effort != Effort::Fast);
        let halving = Halving {
            coders: Coders::new(heap, path, width, len),
            solver: if fits { Solver::new(heap) } else { Solver::default() },
            chosen: heap.reserved(most_blocks),
        };
        let moments = heap.zeroed(if fits { 1 + most_blocks.ilog2() as usize } else { 0 });
        Self { halving, moments, smooth: Smooth::new(heap, if fits { len } else { 0 }) }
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
            let predictor = *best_polynomial(coders.path, values).choice;
            let mut best = coders.rice(values, predictor, QUICK_PARTITION);
            coders.try_others(values, true, &mut best);
            coders.write(&best.choice, values, out);
        }
    }

    /// Writes the blocks that suit the values, each under a predictor that is fitted to it.
    pub fn write(&mut self, values: &[i32], out: &mut BitWriter) {
        // The jump from the zeros before a channel to its first values would spoil their fit.
        let mut lead = if values.len() > 8 * HISTORY { HISTORY } else { 0 };
        for mut values in longest_blocks(values) {
            self.halving.chosen.clear();
            self.halving.choose(values, lead, &mut self.moments);
            let Halving { coders, solver, chosen } = &mut self.halving;
            for Candidate { block: best, too_coarse } in chosen {
                let own = &values[..HISTORY + best.choice.len];
                self.smooth.improve(coders, solver, own, lead, *too_coarse, best);
                coders.try_others(own, false, best);
                coders.write(&best.choice, own, out);
                (values, lead) = (&values[best.choice.len..], 0);
            }
        }
    }
}

impl Halving {
    /// Adds to `chosen` one block for `values`, or the best for each half if that is smaller, and
    /// returns their bits. The first `lead` are not fitted to.
    ///
    /// It leaves the moments of the values in the first of `moments`, and works in the rest.
    fn choose(&mut self, values: &[i32], lead: usize, moments: &mut [Moments]) -> u32 {
        let (path, len, chosen_before) =
            (self.coders.path, values.len() - HISTORY, self.chosen.len());
        let mut halves_bits = u32::MAX;
        if len > SHORTEST_HALF {
            let half = len.next_power_of_two() / 2;
            let first_bits = self.choose(&values[..HISTORY + half], lead, moments);
            let (first, second) = moments.split_at_mut(1);
            halves_bits = first_bits + self.choose(&values[half..], 0, second);
            first[0].add(&second[0]);
        } else {
            moments[0].measure(path, &values[lead..]);
        }
        let Fit { predictor, too_coarse } = self.solver.solve(path, &moments[0], len, 0);
        let whole = self.coders.rice(values, predictor, MIN_PARTITION);
        if whole.bits > halves_bits {
            return halves_bits;
        }
        self.chosen.truncate(chosen_before);
        self.chosen.push(Candidate { block: whole, too_coarse });
        whole.bits
    }
}
