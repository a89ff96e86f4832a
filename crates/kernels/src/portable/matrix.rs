//! Sums of products, for least squares. The order of the additions is fixed, so that every path
//! gives the same floats.

use core::array;

use crate::{COLUMN_BATCH, LAGS};

/// Adds to `sums[lag]` each float after the first `LAGS`, times the one `lag`
/// before. The length is a multiple of 4, and the order of the additions is fixed.
pub fn correlate(floats: &[f64], sums: &mut [f64; LAGS]) {
    let now = floats[LAGS..].as_chunks::<4>().0;
    for (lag, sum) in sums.iter_mut().enumerate() {
        let mut lanes = [0.0; 4];
        for (now, before) in now.iter().zip(floats[LAGS - lag..].as_chunks::<4>().0) {
            lanes = array::from_fn(|i| lanes[i] + now[i] * before[i]);
        }
        *sum += (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
    }
}

/// Adds to `sums` each row times its scale. Row `i` starts at `rows[i * stride]`, and `sums` is
/// whole batches of columns.
pub fn add_rows(scales: &[f64], rows: &[f64], stride: usize, sums: &mut [f64]) {
    for (batch, sums) in sums.as_chunks_mut::<COLUMN_BATCH>().0.iter_mut().enumerate() {
        let mut local = *sums;
        for (index, scale) in scales.iter().enumerate() {
            let row = &rows[batch * COLUMN_BATCH + index * stride..][..COLUMN_BATCH];
            local = array::from_fn(|i| local[i] + scale * row[i]);
        }
        *sums = local;
    }
}
