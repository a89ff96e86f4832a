//! The normal equations of a block: the sums of products of its values at each two lags.
//!
//! The sums are exact in time (the covariance method), so they need no tapering, and those of two
//! neighbouring blocks add up to those of both.

use core::array;

use super::values::extent;
use crate::format::samples;
use crate::{CodePath, FAR_BATCH, HISTORY, LAGS, MAX_ORDER, TAP_BATCH};

/// Values whose products are summed at once.
const PIECE: usize = 256;

/// The column of the value itself. Column `i` is of the value `i + 1` before it.
pub(super) const TARGET: usize = MAX_ORDER;

pub(super) type Rows = [[f64; LAGS]; MAX_ORDER];

/// `products[i][j]`, for `i <= j`, sums the values of those two columns multiplied.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    pub(super) products: Rows,
    pub(super) energy: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { products: [[0.0; _]; _], energy: 0.0 }
    }
}

/// Sums each value after the history times itself, and times each of those before it.
///
/// Up to 16 bits the sums are exact either way, and several times faster in integers.
fn correlate(path: CodePath, values: &[i32]) -> [f64; LAGS] {
    let (len, bits, mut sums) = (values.len() - HISTORY, extent(path, values).bits(), [0.0; LAGS]);
    for start in (0..len).step_by(PIECE) {
        let values = &values[start..HISTORY + len.min(start + PIECE)];
        match bits {
            ..=16 => add_as_integers(path, values, bits, &mut sums),
            _ => add_as_floats(path, values, &mut sums),
        }
    }
    sums
}

fn add_as_floats(path: CodePath, values: &[i32], sums: &mut [f64; LAGS]) {
    let mut floats = [0.0; LAGS + PIECE];
    floats[LAGS - HISTORY..]
        .iter_mut()
        .zip(values)
        .for_each(|(float, &value)| *float = value.into());
    path.correlate(&floats[..LAGS + (values.len() - HISTORY).next_multiple_of(4)], sums);
}

fn add_as_integers(path: CodePath, values: &[i32], bits: u32, sums: &mut [f64; LAGS]) {
    let mut narrow = [0; HISTORY + PIECE];
    samples::narrow(path, values, &mut narrow);
    let (now, len) = (
        &narrow[HISTORY..].as_chunks::<PIECE>().0[0],
        (values.len() - HISTORY).next_multiple_of(TAP_BATCH),
    );
    let mut add = |factors: &[i16; PIECE], scale: f64| {
        // The oldest lag comes first, and lag 0 last.
        let mut by_age = [0; FAR_BATCH + 1];
        path.convolve(&factors[..len], &narrow, &mut by_age.as_chunks_mut().0[0]);
        by_age[FAR_BATCH] =
            factors[..len].iter().zip(now).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum();
        sums.iter_mut()
            .zip(by_age.iter().rev())
            .for_each(|(sum, &more)| *sum += scale * f64::from(more));
    };
    // A piece's products must add up within 31 bits, so wider values go a byte at a time.
    if bits <= 12 {
        add(now, 1.0);
    } else {
        add(&now.map(|value| value >> 8), 256.0);
        add(&now.map(|value| value & 255), 1.0);
    }
}

impl Moments {
    /// Measures the values after the history.
    #[inline(never)]
    pub fn measure(&mut self, path: CodePath, values: &[i32]) {
        let sums = correlate(path, values);
        // With R(i, j) the sum of x[n - i] x[n - j] for n from 0 to N - 1, each diagonal follows from
        // R(i + 1, j + 1) = R(i, j) + x[-1 - i] x[-1 - j] - x[N - 1 - i] x[N - 1 - j].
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
}
