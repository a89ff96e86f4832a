//! AVX2 kernels for least squares.

use bytemuck::cast;

use super::arch::*;
use crate::{COLUMN_BATCH, LAGS};

#[inline]
#[target_feature(enable = "avx2")]
pub fn correlate(floats: &[f64], sums: &mut [f64; LAGS]) {
    let now = floats[LAGS..].as_chunks::<4>().0;
    // Nine lags at once, four apart, keep the adders busy.
    for phase in 0..4 {
        let all = floats[4 - phase..].as_chunks::<4>().0;
        let mut lanes = [_mm256_setzero_pd(); LAGS / 4];
        for (now, earlier) in now.iter().zip(all.windows(LAGS / 4)) {
            let now: __m256d = cast(*now);
            for (step, lanes) in lanes.iter_mut().enumerate() {
                *lanes =
                    _mm256_add_pd(*lanes, _mm256_mul_pd(now, cast(earlier[LAGS / 4 - 1 - step])));
            }
        }
        for (sum, lanes) in sums[phase..].iter_mut().step_by(4).zip(lanes) {
            let lanes: [f64; 4] = cast(lanes);
            *sum += (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn add_rows(scales: &[f64], rows: &[f64], stride: usize, sums: &mut [f64]) {
    // Two batches at once keep the adders busy.
    let (pairs, rest) = sums.as_chunks_mut::<{ 2 * COLUMN_BATCH }>();
    for (index, sums) in pairs.iter_mut().enumerate() {
        *sums =
            cast(add_columns::<8>(scales, &rows[2 * COLUMN_BATCH * index..], stride, cast(*sums)));
    }
    if let Some(sums) = rest.first_chunk_mut::<COLUMN_BATCH>() {
        *sums = cast(add_columns::<4>(
            scales,
            &rows[2 * COLUMN_BATCH * pairs.len()..],
            stride,
            cast(*sums),
        ));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_columns<const N: usize>(
    scales: &[f64],
    rows: &[f64],
    stride: usize,
    mut sums: [__m256d; N],
) -> [__m256d; N] {
    for (&scale, row) in scales.iter().zip(rows.windows(4 * N).step_by(stride)) {
        for (sum, &four) in sums.iter_mut().zip(row.as_chunks::<4>().0) {
            *sum = _mm256_add_pd(*sum, _mm256_mul_pd(_mm256_set1_pd(scale), cast(four)));
        }
    }
    sums
}
