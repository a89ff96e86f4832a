//! Quick guesses at what values will cost.

use crate::CodePath;
use crate::chunked::CHUNK_FRAMES;
use crate::chunked::coding::MAX_BLOCK;
use crate::chunked::coding::rice::PARAMETER_BITS;
use crate::kernels::search::costs::{Priced, difference_bits};
use crate::kernels::search::values::extent;
use crate::kernels::{HISTORY, Predictor};

/// No prediction, delta, the delta of deltas, and so on.
pub const POLYNOMIALS: [Predictor; 5] = [
    Predictor::NONE,
    polynomial(&[1]),
    polynomial(&[2, -1]),
    polynomial(&[3, -3, 1]),
    polynomial(&[4, -6, 4, -1]),
];

const fn polynomial(taps: &[i16]) -> Predictor {
    let mut coefficients = [0; _];
    coefficients.split_at_mut(taps.len()).0.copy_from_slice(taps);
    Predictor { order: taps.len(), shift: 0, coefficients }
}

/// The raw coder's width for `residuals`, and the bits it will take.
pub fn raw_width(path: CodePath, residuals: &[i32]) -> Priced<u8> {
    let width = extent(path, residuals).bits();
    Priced { choice: width as u8, bits: PARAMETER_BITS + width * residuals.len() as u32 }
}

/// The longest blocks of `values`, each with its history.
pub fn longest_blocks(values: &[i32]) -> impl Iterator<Item = &[i32]> {
    let len = values.len() - HISTORY;
    (0..len)
        .step_by(MAX_BLOCK)
        .map(move |start| &values[start..HISTORY + len.min(start + MAX_BLOCK)])
}

/// Which of the first three `POLYNOMIALS` suits the values after the history, and about how many bits
/// they then take.
pub fn best_polynomial(path: CodePath, values: &[i32]) -> Priced<&'static Predictor> {
    let bits = difference_bits(path, values);
    let order = (0..3).min_by_key(|&order| bits[order]).unwrap_or_default();
    Priced { choice: &POLYNOMIALS[order], bits: bits[order] }
}

/// The bits of each longest block of a chunk's channel.
pub type RoughBlocks = [u32; CHUNK_FRAMES / MAX_BLOCK];

/// A quick guess at what the values after the history will take as Rice codes or raw.
pub fn rough_blocks(path: CodePath, values: &[i32]) -> RoughBlocks {
    let mut blocks = RoughBlocks::default();
    for (bits, values) in blocks.iter_mut().zip(longest_blocks(values)) {
        *bits = best_polynomial(path, values).bits.min(raw_width(path, &values[HISTORY..]).bits);
    }
    blocks
}

/// The sum of those.
pub fn rough_bits(path: CodePath, values: &[i32]) -> u32 {
    rough_blocks(path, values).iter().sum()
}
