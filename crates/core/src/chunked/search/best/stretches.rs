//! Cuts a channel's residuals into the stretches and classes that cost least, by Viterbi's method.

use alloc::vec::Vec;
use core::array;

use crate::CodePath;
use crate::bits::BitWriter;
use crate::chunked::coding::bell::{CURVES, SHAPE_BITS, bell};
use crate::chunked::coding::residuals::{CLASSES, Class, Residuals, Stretch, UNIT};
use crate::codes::fold;
use crate::kernels::costs::log2;
use crate::kernels::matches::{IMPOSSIBLE, Trellis};
use crate::kernels::tans::{Inverse, MAX_EXCESS, STATE_BITS, SYMBOLS};
use crate::memory::Heap;

const SHAPES: usize = 1 << SHAPE_BITS;
/// Costs are in this many parts of a bit.
const BIT: i32 = 256;
/// About what a stretch's length and the smallest step of class cost.
const NEW_STRETCH: i32 = 8 * BIT;
/// Folded residuals that agree in this many leading bits are taken to cost the same.
const LEADING_BITS: u32 = 5;
const BUCKETS: usize = (26 - LEADING_BITS as usize) << (LEADING_BITS - 1);

/// What one residual costs in each class.
#[derive(Clone, Copy)]
struct Costs([i32; CLASSES]);

impl Default for Costs {
    fn default() -> Self {
        Self([0; _])
    }
}

/// The last stretch of the cheapest way to code everything up to some unit.
#[derive(Clone, Copy, Default)]
struct Step {
    first_unit: u16,
    class: Class,
}

pub struct StretchWriter {
    /// For each shape and bucket, made when first needed.
    rows: Vec<Costs>,
    /// Where each of those is in `rows`, counted from 1.
    places: Vec<u16>,
    /// For each shape and curve, the cost of each symbol, and the escape's number.
    curves: Vec<Curve>,
    steps: Vec<Step>,
    best_steps: Vec<Step>,
    stretches: Vec<Stretch>,
    inverses: Vec<Inverse>,
    fields: Vec<u16>,
}

#[derive(Clone, Copy)]
struct Curve {
    costs: [u16; SYMBOLS],
    escape: u32,
}

fn bucket(residual: i32) -> usize {
    let dropped = (32 - fold(residual).leading_zeros()).saturating_sub(LEADING_BITS);
    ((dropped << (LEADING_BITS - 1)) + (fold(residual) >> dropped)) as usize
}

impl StretchWriter {
    /// For channels of up to `frames`.
    pub fn new(heap: &mut Heap, frames: usize) -> Self {
        let units = frames.div_ceil(UNIT);
        let (rows, mut curves) = (heap.reserved(SHAPES * BUCKETS), heap.reserved(SHAPES * CURVES));
        for index in 0..curves.capacity().min(SHAPES * CURVES) {
            let bell = bell((index / CURVES) as u32, index % CURVES);
            let mut curve = Curve { costs: [0; _], escape: bell.escape as u32 };
            for (cost, &count) in curve.costs.iter_mut().zip(&bell.counts[..=bell.escape]) {
                *cost =
                    (f64::from(BIT) * (f64::from(STATE_BITS) - log2(count.into())) + 0.5) as u16;
            }
            curves.push(curve);
        }
        Self {
            rows,
            places: heap.zeroed(SHAPES * BUCKETS),
            curves,
            steps: heap.zeroed(units),
            best_steps: heap.zeroed(units),
            stretches: heap.zeroed(units),
            inverses: heap.zeroed(CURVES),
            fields: heap.zeroed(units * UNIT),
        }
    }

    /// `padded` is `len` residuals, and zeros to a whole unit.
    pub fn write(&mut self, path: CodePath, padded: &[i32], len: usize, out: &mut BitWriter) {
        // The cost falls towards the best shape, so the search stops where it rises.
        let (mut shape, mut least) = (0, i64::MAX);
        for next in (0..SHAPES).rev() {
            let cost = self.search(path, next, padded);
            if cost >= least {
                break;
            }
            (shape, least) = (next, cost);
            core::mem::swap(&mut self.steps, &mut self.best_steps);
        }

        let (mut end, mut first) = (padded.len() / UNIT, self.stretches.len());
        while end > 0 {
            let Step { first_unit, class } = self.best_steps[end - 1];
            if self.stretches.get(first).is_none_or(|after| after.class != class) {
                first -= 1;
                self.stretches[first] = Stretch { units: 0, class };
            }
            self.stretches[first].units += end as u16 - first_unit;
            end = first_unit.into();
        }
        Residuals { padded, len, shape: shape as u32, stretches: &self.stretches[first..] }.write(
            path,
            &mut self.inverses,
            &mut self.fields,
            out,
        );
    }

    /// Fills `steps`, and returns the least cost.
    fn search(&mut self, path: CodePath, shape: usize, padded: &[i32]) -> i64 {
        // What a new stretch costs for each step of class, centred on a step of none.
        let jumps: [i32; 2 * CLASSES] = array::from_fn(|index| {
            NEW_STRETCH + 2 * BIT * (index.abs_diff(CLASSES) | 1).ilog2() as i32
        });
        let mut trellis = Trellis::START;
        for (unit, index) in padded.as_chunks::<UNIT>().0.iter().zip(0..) {
            let mut places = [0; UNIT];
            for (place, &residual) in places.iter_mut().zip(unit) {
                let slot = shape * BUCKETS + bucket(residual);
                if self.places[slot] == 0 {
                    self.add_row(shape, residual);
                }
                *place = usize::from(self.places[slot]) - 1;
            }
            trellis.step(path, index, &jumps, places.map(|place| &self.rows[place].0));
            let first_unit = trellis.arrivals[trellis.cheapest] as u16;
            self.steps[index as usize] = Step { first_unit, class: Class(trellis.cheapest as u8) };
        }
        trellis.cost
    }

    fn add_row(&mut self, shape: usize, residual: i32) {
        let spread =
            (1u32 << (32 - fold(residual).leading_zeros()).saturating_sub(LEADING_BITS)) - 1;
        let (largest, typical) = (fold(residual) | spread, (fold(residual) | spread) - spread / 2);
        let mut row = Costs::default();
        for (cost, class) in row.0.iter_mut().zip((0..).map(Class)) {
            let low_bits = u32::from(class.low_bits());
            *cost = BIT * low_bits as i32
                + match class.curve().map(|curve| &self.curves[shape * CURVES + curve]) {
                    None if largest >> low_bits == 0 => 0,
                    Some(Curve { costs, escape }) if largest >> low_bits <= MAX_EXCESS => {
                        let quotient = typical >> low_bits;
                        let excess_bits = quotient
                            .checked_sub(*escape)
                            .map_or(0, |excess| 2 * (excess + 1).ilog2() + 1);
                        i32::from(costs[quotient.min(*escape) as usize % SYMBOLS])
                            + BIT * excess_bits as i32
                    }
                    _ => IMPOSSIBLE,
                };
        }
        self.rows.push(row);
        self.places[shape * BUCKETS + bucket(residual)] = self.rows.len() as u16;
    }
}
