//! Fits a predictor to a block by least squares.
//!
//! The sums of products are exact in time (the covariance method), so they need no window, and
//! those of two neighbouring blocks add up to those of both. Only `+`, `-`, `*` and `/` are used,
//! in a fixed order, so every platform finds the same predictor.

use core::array;
use core::hint::black_box;

use super::least_squares::{best_shift, error_bits, pivot};
use super::samples::Target;
use super::values::{dot, extent};
use crate::{CodePath, FAR_BATCH, HISTORY, LAGS, MAX_ORDER, MAX_SHIFT, Predictor, TAP_BATCH};

/// Values that are converted to floats at once.
const PIECE: usize = 256;

/// The column of the value itself. Column `i` is of the value `i + 1` before it.
const TARGET: usize = MAX_ORDER;
/// Columns that are eliminated at once.
const GROUP: usize = 12;

type Rows = [[f64; LAGS]; MAX_ORDER];

/// `products[i][j]`, for `i <= j`, sums the values of those two columns multiplied.
#[derive(Clone, Copy)]
pub struct Moments {
    products: Rows,
    energy: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { products: [[0.0; _]; _], energy: 0.0 }
    }
}

pub struct Fit {
    pub predictor: Predictor,
    /// The coefficients need more precision than 16 bits, as on loud, smooth 24-bit audio.
    pub too_coarse: bool,
}

/// Sums each value after the history times itself, and times each of those before it.
#[inline(never)]
fn correlate(path: CodePath, values: &[i32]) -> [f64; LAGS] {
    let (len, mut sums) = (values.len() - HISTORY, [0.0; LAGS]);
    // Small values give the same sums four times faster as integers.
    let small = extent(path, values).bits() <= 12;
    let (mut floats, mut narrow) = ([0.0; LAGS + PIECE], [0; HISTORY + PIECE]);
    for start in (0..len).step_by(PIECE) {
        let values = &values[start..HISTORY + len.min(start + PIECE)];
        if small {
            Target::Short(&mut narrow).set(0, 1, values);
            narrow[values.len()..].fill(0);
            let now = &narrow[HISTORY..values.len().next_multiple_of(TAP_BATCH)];
            let mut by_age = [0; 1 + FAR_BATCH];
            path.convolve(now, &narrow, &mut by_age.as_chunks_mut().0[0]);
            by_age[FAR_BATCH] = now.iter().map(|&value| i32::from(value) * i32::from(value)).sum();
            add_reversed(&by_age, &mut sums);
        } else {
            let (used, padding) = floats[LAGS - HISTORY..].split_at_mut(values.len());
            used.iter_mut().zip(values).for_each(|(float, &value)| *float = value.into());
            padding.fill(0.0);
            path.correlate(
                &floats[..LAGS + (values.len() - HISTORY).next_multiple_of(4)],
                &mut sums,
            );
        }
    }
    sums
}

#[inline(never)]
fn add_reversed(numbers: &[i32], sums: &mut [f64]) {
    // The compiler would unroll a known length, to many times the code.
    sums.iter_mut()
        .zip(black_box(numbers).iter().rev())
        .for_each(|(sum, &more)| *sum += f64::from(more));
}

impl Moments {
    /// Measures the values after the history.
    #[inline(never)]
    pub fn measure(&mut self, path: CodePath, values: &[i32]) {
        let sums = correlate(path, values);
        // Looking one value further back, a sum gains a product at its start and loses one at its end.
        let latest_first = |history: &[i32]| -> [f64; HISTORY] {
            array::from_fn(|i| history[HISTORY - 1 - i].into())
        };
        let (gained, lost) =
            (latest_first(values), latest_first(&values[values.len() - HISTORY..]));
        let mut diagonals = sums;
        for (i, row) in self.products.iter_mut().enumerate() {
            let changes = gained[i..].iter().zip(&lost[i..]);
            for ((product, diagonal), (gain, loss)) in
                row[i..].iter_mut().zip(&mut diagonals).zip(changes)
            {
                *diagonal += gained[i] * gain - lost[i] * loss;
                *product = *diagonal;
            }
            row[TARGET] = sums[i + 1];
        }
        self.energy = sums[0];
    }

    #[inline(never)]
    pub fn add(&mut self, other: &Self) {
        let others = other.products.as_flattened();
        self.products
            .as_flattened_mut()
            .iter_mut()
            .zip(others)
            .for_each(|(product, other)| *product += other);
        self.energy += other.energy;
    }

    /// The predictor that should code these `len` values in the fewest bits, its own included.
    ///
    /// If the moments are of values that were differenced, `differences` says how often, and the
    /// predictor is for the values themselves.
    #[inline(never)]
    pub fn solve(
        &self,
        path: CodePath,
        len: usize,
        differences: usize,
        scratch: &mut [Self; 2],
    ) -> Fit {
        let (max_order, len) = ((MAX_ORDER - differences).min(len.div_ceil(4)), len as f64);
        // Keeps pure tones and silence, whose equations have many solutions, solvable.
        let floor = self.energy * 1e-13 + 1e-9;
        let [Self { products: factor, .. }, Self { products: scaled, .. }] = scratch;
        let rows = path.optimized(
            #[inline(always)]
            || self.eliminate(max_order, floor, factor, scaled),
        );

        // The elimination gives the error of every order on its way.
        let (mut error, mut pivots) = (self.energy, 0.0);
        let (mut order, mut wanted_shift, mut fewest_bits) = (0, 0, error_bits(len, error + floor));
        for row in 0..rows.min(MAX_ORDER) {
            error = (error - scaled[row][TARGET] * factor[row][TARGET]).max(0.0);
            pivots += factor[row][row];
            let (error, taps) = (error + floor, f64::from(row as i32 + 1));
            let shift = best_shift(len, error, taps, pivots);
            let bits = error_bits(len, error) + taps * shift.max(2.0) + 10.0;
            if bits < fewest_bits {
                (fewest_bits, order, wanted_shift) = (bits, row + 1, shift as u32);
            }
        }
        let mut best = Predictor { order, shift: wanted_shift.min(MAX_SHIFT), ..Predictor::NONE };
        while !(round(scaled, &mut best) && (0..differences).all(|_| undo_difference(&mut best)))
            && best.shift > 0
        {
            best = Predictor { order, shift: best.shift - 1, ..Predictor::NONE };
        }
        Fit { predictor: best, too_coarse: wanted_shift > best.shift + 1 }
    }

    /// Writes up to `rows` of the triangular factor, and the same over their pivots. Returns how many.
    #[inline(always)]
    fn eliminate(&self, rows: usize, floor: f64, factor: &mut Rows, scaled: &mut Rows) -> usize {
        for row in 0..rows.min(MAX_ORDER) {
            for group in row / GROUP..LAGS / GROUP {
                let mut sums = self.products[row].as_chunks::<GROUP>().0[group];
                for (above, scales) in factor[..row].iter().zip(&*scaled) {
                    let above = &above.as_chunks::<GROUP>().0[group];
                    for i in 0..GROUP {
                        sums[i] -= scales[row] * above[i];
                    }
                }
                factor[row].as_chunks_mut::<GROUP>().0[group] = sums;
            }
            let Some(pivot) = pivot(factor[row][row], floor) else { return row };
            let inverse = 1.0 / pivot;
            scaled[row]
                .iter_mut()
                .zip(&factor[row])
                .for_each(|(scaled, product)| *scaled = product * inverse);
            factor[row][row] = pivot;
        }
        rows
    }
}

/// Back-substitutes, rounding each coefficient as it goes so that the later ones make up for it.
/// Returns whether all fit.
#[inline(never)]
fn round(scaled: &Rows, predictor: &mut Predictor) -> bool {
    let (order, mut known, mut fits) = (predictor.order, [0.0; MAX_ORDER], true);
    for (lag, row) in scaled[..order].iter().enumerate().rev() {
        // The newest coefficient is left out of the long sum, so that this need not wait for it.
        let rest = (lag + 2).min(order);
        let newest = known.get(lag + 1).map_or(0.0, |newest| newest * row[lag + 1]);
        let exact = row[TARGET] * f64::from(1 << predictor.shift)
            - dot(&row[rest..order], &known[rest..])
            - newest;
        fits &= exact.abs() < f64::from(i16::MAX);
        predictor.coefficients[lag] = (exact + 0.5f64.copysign(exact)) as i16;
        known[lag] = predictor.coefficients[lag].into();
    }
    fits
}

/// Turns a predictor of differences into one of the values, and returns whether that fits.
#[inline(never)]
fn undo_difference(predictor: &mut Predictor) -> bool {
    let (mut before, mut fits) = (-1 << predictor.shift, true);
    predictor.order += 1;
    for coefficient in &mut predictor.coefficients[..predictor.order] {
        let exact = i32::from(*coefficient) - before;
        (before, *coefficient) = (i32::from(*coefficient), exact as i16);
        fits &= exact == i32::from(*coefficient);
    }
    fits
}
