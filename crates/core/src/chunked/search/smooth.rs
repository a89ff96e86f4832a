//! Better predictors for smooth 24-bit audio, where plain least squares falls short.
//!
//! A few sharp corners can outweigh all the rest, and plain differences then do better. And
//! differences, being small, need less precision of a predictor than the values do.

use alloc::vec::Vec;

use super::coders::Coders;
use super::estimate::best_polynomial;
use crate::chunked::coding::block::Block;
use crate::kernels::costs::Priced;
use crate::kernels::fit::Solver;
use crate::kernels::moments::Moments;
use crate::kernels::{HISTORY, MIN_PARTITION, Width};
use crate::memory::Heap;

const MAX_DIFFERENCES: usize = 4;

pub struct Smooth {
    /// A block and its history, differenced.
    differences: Vec<i32>,
    moments: Vec<Moments>,
}

impl Smooth {
    /// For blocks of up to `len`.
    pub fn new(heap: &mut Heap, len: usize) -> Self {
        Self { differences: heap.zeroed(HISTORY + len), moments: heap.zeroed(len.min(1)) }
    }

    /// Improves `best` for the values after the history. The first `lead` are not fitted to.
    pub fn improve(
        &mut self,
        coders: &mut Coders,
        solver: &mut Solver,
        values: &[i32],
        lead: usize,
        too_coarse: bool,
        best: &mut Priced<Block>,
    ) {
        if coders.width == Width::Narrow {
            return;
        }
        let polynomial = best_polynomial(coders.path, values);
        if too_coarse || polynomial.bits <= best.bits + best.bits / 8 {
            best.improve(coders.rice(values, *polynomial.choice, MIN_PARTITION));
        }
        if !too_coarse {
            return;
        }
        let differences = &mut self.differences[..values.len()];
        differences.copy_from_slice(values);
        for count in 1..=MAX_DIFFERENCES {
            (1..values.len()).rev().for_each(|at| differences[at] -= differences[at - 1]);
            self.moments[0].measure(coders.path, &differences[lead..]);
            let fit = solver.solve(coders.path, &self.moments[0], values.len() - HISTORY, count);
            best.improve(coders.rice(values, fit.predictor, MIN_PARTITION));
            if !fit.too_coarse {
                break;
            }
        }
    }
}
