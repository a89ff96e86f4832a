//! AVX2 kernels for linear prediction.

use bytemuck::cast;

use super::arch::*;
use crate::portable::predict::{by_lag, restore_plainly, restore_wide_with, subtract_plainly};
use crate::{
    FAR_BATCH, Far, FarSums, HISTORY, MAX_ORDER, Predictor, QUICK_SHIFT, QUICK_TAPS, TAP_BATCH,
    Width,
};

/// Values that are narrowed to `i16` at once.
const PIECE: usize = 256;

#[inline]
#[target_feature(enable = "avx2")]
fn narrow(values: &[i32], out: &mut [i16]) {
    for (out, &values) in out.as_chunks_mut::<16>().0.iter_mut().zip(values.as_chunks::<16>().0) {
        let [low, high]: [__m256i; 2] = cast(values);
        *out = cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi32(low, high)));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn subtract_narrow(predictor: &Predictor, values: &[i32], residuals: &mut [i32]) {
    let whole = residuals.len() / 16 * 16;
    let pairs: [[i16; 2]; MAX_ORDER / 2] = cast(predictor.coefficients);
    let pairs = pairs.map(|[near, far]| cast::<_, i32>([far, near]));
    let pairs = &pairs[..predictor.order.div_ceil(2).min(MAX_ORDER / 2)];
    let (rounding, shift) =
        (_mm256_set1_epi32(predictor.rounding()), _mm_cvtsi32_si128(predictor.shift as i32));
    let mut narrowed = [0; HISTORY + PIECE];
    for (piece, residuals) in residuals[..whole].chunks_mut(PIECE).enumerate() {
        narrow(&values[piece * PIECE..], &mut narrowed);
        for (residuals, inputs) in residuals
            .as_chunks_mut::<16>()
            .0
            .iter_mut()
            .zip(narrowed.windows(HISTORY + 16).step_by(16))
        {
            let load =
                |lag: usize| cast::<[i16; 16], __m256i>(inputs[HISTORY - lag..].as_chunks().0[0]);
            let (mut even, mut odd) = (rounding, rounding);
            for (index, &pair) in pairs.iter().enumerate() {
                let pair = _mm256_set1_epi32(pair);
                even = _mm256_add_epi32(even, _mm256_madd_epi16(load(2 * index + 2), pair));
                odd = _mm256_add_epi32(odd, _mm256_madd_epi16(load(2 * index + 1), pair));
            }
            let odd = _mm256_slli_epi32::<16>(_mm256_sra_epi32(odd, shift));
            let predictions = _mm256_blend_epi16::<0xAA>(_mm256_sra_epi32(even, shift), odd);
            let [low, high]: [__m128i; 2] = cast(_mm256_sub_epi16(load(0), predictions));
            *residuals = cast([_mm256_cvtepi16_epi32(low), _mm256_cvtepi16_epi32(high)]);
        }
    }
    subtract_plainly(predictor, Width::Narrow, &values[whole..], &mut residuals[whole..]);
}

/// Works four values at a time, one to a lane. Each new value is added at once to the sums of its
/// own group and the next, so that only one multiplication lies between a value and the one after
/// it. Older groups are added off that path, and for two groups at once.
#[inline]
#[target_feature(enable = "avx2")]
pub fn restore_narrow(predictor: &Predictor, values: &mut [i32], mut far: Far) {
    // If the sums on that path can be scaled to `QUICK_SHIFT`, the shuffle that spreads a value also
    // does the shifting.
    let Predictor { shift, coefficients, .. } = *predictor;
    let magnitudes = coefficients.iter().fold(0, |all, tap| all | (tap ^ tap >> 15));
    let latest = coefficients[..QUICK_TAPS].iter().fold(0, |all, tap| all | tap);
    let (up, down) = (QUICK_SHIFT.saturating_sub(shift), shift.saturating_sub(QUICK_SHIFT));
    let quick = up < magnitudes.leading_zeros() && down <= latest.trailing_zeros();
    let (up, down) = if quick { (up, down) } else { (0, 0) };

    let whole = (values.len() - HISTORY) / 8 * 8;
    // Lag `n` is at `n + 3`, between zeros.
    let mut by_lag = [0; 4 + MAX_ORDER + 12];
    by_lag[4..]
        .iter_mut()
        .zip(&predictor.coefficients)
        .for_each(|(scaled, tap)| *scaled = tap << up);
    let eight = |at: usize| cast::<[i16; 8], __m128i>(by_lag[at..].as_chunks().0[0]);
    let (mut own, mut next) = ([_mm_setzero_si128(); 4], [_mm_setzero_si128(); 4]);
    for value in 0..4 {
        let four = |at: usize| {
            _mm_cvtepu16_epi32(_mm_sra_epi16(eight(at), _mm_cvtsi32_si128(down as i32)))
        };
        (own[value], next[value]) = (four(3 - value), four(7 - value));
    }
    // For each pair of values in the groups from 8 back to 1 back, what it adds to two groups.
    let mut older = [[_mm256_setzero_si256(); 2]; 8];
    let oldest = (8 - predictor.order.div_ceil(4).min(8)) / 2;
    for (index, taps) in older.as_flattened_mut().iter_mut().enumerate().skip(4 * oldest) {
        let (first, second) = (eight(35 - 2 * index), eight(34 - 2 * index));
        *taps =
            _mm256_set_m128i(_mm_unpackhi_epi16(first, second), _mm_unpacklo_epi16(first, second));
    }
    let latest =
        [_mm256_extracti128_si256::<1>(older[7][0]), _mm256_extracti128_si256::<1>(older[7][1])];
    let (rounding, shift) = (
        _mm256_set1_epi32(predictor.rounding() << up),
        _mm256_set1_epi32((predictor.shift + up) as i32),
    );
    let (up, down) = (_mm256_set1_epi32(up as i32), _mm_set1_epi32(down as i32));
    // Returns a group's values, as 16 bits, and leaves what they add to the next in `carried`.
    let finish = |quick: bool, sums: __m128i, carried: &mut __m128i| {
        let pick = |sums: __m128i, bytes: i64| match quick {
            true => _mm_shuffle_epi8(sums, _mm_set1_epi64x(bytes + 0x0101_0101_0101_0101)),
            false => _mm_shuffle_epi8(
                _mm_srav_epi32(sums, _mm256_castsi256_si128(shift)),
                _mm_set1_epi64x(bytes),
            ),
        };
        let mut sums = _mm_add_epi32(_mm_srav_epi32(sums, down), *carried);
        *carried = _mm_setzero_si128();
        for lane in 0..4 {
            let value = pick(sums, 0x0100_0100_0100_0100 + 0x0404_0404_0404_0404 * lane as i64);
            if lane < 3 {
                sums = _mm_add_epi32(sums, _mm_madd_epi16(value, own[lane]));
            }
            *carried = _mm_add_epi32(*carried, _mm_madd_epi16(value, next[lane]));
        }
        pick(sums, 0x0D0C_0908_0504_0100)
    };
    let add_pairs = |sums: __m256i, first: __m256i, second: __m256i, taps: [__m256i; 2]| {
        _mm256_add_epi32(
            sums,
            _mm256_add_epi32(_mm256_madd_epi16(first, taps[0]), _mm256_madd_epi16(second, taps[1])),
        )
    };

    let mut carried = _mm_setzero_si128();
    for (&value, next) in values[HISTORY - 4..].iter().zip(next) {
        carried = _mm_add_epi32(carried, _mm_madd_epi16(_mm_set1_epi32(value), next));
    }
    let (mut narrowed, mut far_sums) = ([[0i32; 4]; (HISTORY + PIECE) / 8], FarSums::default());
    narrow(&values[..HISTORY], bytemuck::cast_slice_mut(&mut narrowed));
    // The last two groups stay in registers, since they are needed sooner than memory would have them.
    let mut low: __m128i = cast(narrowed[3]);
    let mut high = _mm_unpackhi_epi64(low, low);
    for start in (0..whole).step_by(FAR_BATCH) {
        let (history, rest) = values[start..].split_at_mut(HISTORY);
        if let Some(far) = &mut far {
            far(history, &mut far_sums);
        }
        let eights = rest.as_chunks_mut::<8>().0.iter_mut().zip(far_sums.narrow.as_chunks::<8>().0);
        for (index, (eight, &far)) in (start % PIECE / 8..PIECE / 8).zip(eights) {
            let inputs = &mut narrowed[index..][..5];
            let mut sums = _mm256_add_epi32(_mm256_sllv_epi32(cast(*eight), shift), rounding);
            for back in 0..3 {
                if back >= oldest {
                    let pair = |at: usize| _mm256_set1_epi32(inputs[back][at]);
                    sums = add_pairs(
                        add_pairs(sums, pair(0), pair(1), older[2 * back]),
                        pair(2),
                        pair(3),
                        older[2 * back + 1],
                    );
                }
            }
            let both = _mm256_set_m128i(low, low);
            sums = _mm256_add_epi32(sums, _mm256_sllv_epi32(cast(far), up));
            sums = add_pairs(
                sums,
                _mm256_shuffle_epi32::<0x00>(both),
                _mm256_shuffle_epi32::<0x55>(both),
                older[6],
            );
            let [low_sums, high_sums]: [__m128i; 2] = cast(sums);
            let first = _mm_madd_epi16(_mm_shuffle_epi32::<0x00>(high), latest[0]);
            let second = _mm_madd_epi16(_mm_shuffle_epi32::<0x55>(high), latest[1]);
            let high_sums = _mm_add_epi32(high_sums, _mm_add_epi32(first, second));
            (low, high) = match quick {
                true => {
                    (finish(true, low_sums, &mut carried), finish(true, high_sums, &mut carried))
                }
                false => {
                    (finish(false, low_sums, &mut carried), finish(false, high_sums, &mut carried))
                }
            };
            let done = _mm_unpacklo_epi64(low, high);
            (inputs[4], *eight) = (cast(done), cast(_mm256_cvtepi16_epi32(done)));
        }
        if start % PIECE == PIECE - FAR_BATCH {
            narrowed.copy_within(PIECE / 8.., 0);
        }
    }
    restore_plainly(predictor, Width::Narrow, &mut values[whole..]);
}

#[inline]
#[target_feature(enable = "avx2,bmi2")]
pub fn restore_wide(predictor: &Predictor, values: &mut [i32], far: Far) {
    let by_lag = by_lag(predictor);
    let oldest = (MAX_ORDER - predictor.order.clamp(4, MAX_ORDER)) / 4;
    let mut taps = [_mm256_setzero_si256(); HISTORY - 4];
    for (index, taps) in taps.iter_mut().enumerate().skip(4 * oldest) {
        *taps = cast(by_lag[HISTORY - 1 - index..].as_chunks::<4>().0[0]);
    }
    let taps = &taps.as_chunks::<4>().0[oldest..];
    restore_wide_with(predictor, values, far, |history| {
        let mut sums = _mm256_setzero_si256();
        for (taps, values) in taps.iter().zip(&history.as_chunks::<4>().0[oldest..]) {
            let product = |i: usize| _mm256_mul_epi32(_mm256_set1_epi32(values[i]), taps[i]);
            sums = _mm256_add_epi64(
                sums,
                _mm256_add_epi64(
                    _mm256_add_epi64(product(0), product(1)),
                    _mm256_add_epi64(product(2), product(3)),
                ),
            );
        }
        cast(sums)
    });
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn convolve(taps: &[i16], values: &[i16], sums: &mut [i32; FAR_BATCH]) {
    // The even and the odd sums of each half.
    let (mut lanes, mut values) = ([_mm256_setzero_si256(); 4], values);
    for taps in taps.as_chunks::<TAP_BATCH>().0 {
        let inputs = &values[..TAP_BATCH + FAR_BATCH - 1];
        for (index, &pair) in taps.as_chunks::<2>().0.iter().enumerate() {
            for (lane, offset) in lanes.iter_mut().zip([0, 1, 16, 17]) {
                let inputs = cast(inputs[2 * index + offset..].as_chunks::<16>().0[0]);
                *lane = _mm256_add_epi32(
                    *lane,
                    _mm256_madd_epi16(inputs, _mm256_set1_epi32(cast(pair))),
                );
            }
        }
        values = &values[TAP_BATCH..];
    }
    for (sums, &[even, odd]) in sums.as_chunks_mut::<16>().0.iter_mut().zip(lanes.as_chunks().0) {
        let (low, high) = (_mm256_unpacklo_epi32(even, odd), _mm256_unpackhi_epi32(even, odd));
        let [first, second]: [__m256i; 2] = cast(*sums);
        *sums = cast([
            _mm256_add_epi32(first, _mm256_permute2x128_si256::<0x20>(low, high)),
            _mm256_add_epi32(second, _mm256_permute2x128_si256::<0x31>(low, high)),
        ]);
    }
}
