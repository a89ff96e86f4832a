//! AVX2 kernels for bit planes and deltas.
//!
//! Each 128-bit lane transposes 128 samples in two stages. A byte transpose puts the low bytes
//! of samples `j`, `8 + j`, `16 + j`... in row `2 * j`, and their high bytes in row `2 * j + 1`.
//! An 8 x 8 bit transpose across the even rows, and across the odd ones, then gives planes.

use bytemuck::cast;

use super::arch::*;
use crate::portable::planes::{self as portable, TOP_ROW, row_of};
use crate::{PLANES, STRIP_SAMPLES, Strip};

type Rows = [__m256i; PLANES];

#[inline]
#[target_feature(enable = "avx2")]
pub fn split_strip(
    samples: &[i16; STRIP_SAMPLES],
    less: &[i16; STRIP_SAMPLES],
    gray: bool,
    strip: &mut Strip,
) {
    prefetch_next_tile(samples);
    let (groups, less) = (samples.as_chunks::<16>().0, less.as_chunks::<16>().0);
    let mut rows = [_mm256_setzero_si256(); PLANES];
    for (i, rows) in rows.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let first = _mm256_sub_epi16(cast(groups[i]), cast(less[i]));
        let second = _mm256_sub_epi16(cast(groups[8 + i]), cast(less[8 + i]));
        *rows = [
            _mm256_permute2x128_si256::<0x20>(first, second),
            _mm256_permute2x128_si256::<0x31>(first, second),
        ];
    }
    let mut rows = transpose_bits(transpose_bytes(rows));
    if gray {
        rows[TOP_ROW] = _mm256_xor_si256(rows[TOP_ROW], _mm256_set1_epi8(-1));
        for plane in 0..PLANES - 1 {
            rows[row_of(plane)] = _mm256_xor_si256(rows[row_of(plane)], rows[row_of(plane + 1)]);
        }
    }
    for (plane, words) in strip.iter_mut().enumerate() {
        *words = cast(rows[row_of(plane)]);
    }
}

/// Tiles are read in bursts, with long work between, which the processor does not foresee.
#[rustversion::since(1.95)]
#[inline]
#[target_feature(enable = "avx2")]
fn prefetch_next_tile(samples: &[i16; STRIP_SAMPLES]) {
    for line in samples.as_chunks::<32>().0 {
        _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().wrapping_add(crate::TILE_SAMPLES).cast());
    }
}

/// Older compilers count prefetching as unsafe.
#[rustversion::before(1.95)]
fn prefetch_next_tile(_: &[i16; STRIP_SAMPLES]) {}

#[inline]
#[target_feature(enable = "avx2")]
pub fn join_strip(strip: &Strip, gray: bool, samples: &mut [i16; STRIP_SAMPLES]) {
    let mut rows = [_mm256_setzero_si256(); PLANES];
    for (plane, words) in strip.iter().enumerate() {
        rows[row_of(plane)] = cast(*words);
    }
    if gray {
        for plane in (0..PLANES - 1).rev() {
            rows[row_of(plane)] = _mm256_xor_si256(rows[row_of(plane)], rows[row_of(plane + 1)]);
        }
        rows[TOP_ROW] = _mm256_xor_si256(rows[TOP_ROW], _mm256_set1_epi8(-1));
    }
    let rows = transpose_bytes(transpose_bits(rows));
    let groups = samples.as_chunks_mut::<8>().0;
    for (i, &row) in rows.iter().enumerate() {
        let [low, high]: [__m128i; 2] = cast(row);
        (groups[i], groups[16 + i]) = (cast(low), cast(high));
    }
}

/// Four perfect shuffles make a 16 x 16 transpose.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose_bytes(rows: Rows) -> Rows {
    shuffle(shuffle(shuffle(shuffle(rows))))
}

#[inline]
#[target_feature(enable = "avx2")]
fn shuffle(rows: Rows) -> Rows {
    let mut shuffled = rows;
    for i in 0..8 {
        shuffled[2 * i] = _mm256_unpacklo_epi8(rows[i], rows[8 + i]);
        shuffled[2 * i + 1] = _mm256_unpackhi_epi8(rows[i], rows[8 + i]);
    }
    shuffled
}

#[inline]
#[target_feature(enable = "avx2")]
fn transpose_bits(rows: Rows) -> Rows {
    swap_squares::<4>(swap_squares::<2>(swap_squares::<1>(rows, 0x55), 0x33), 0x0F)
}

#[inline]
#[target_feature(enable = "avx2")]
fn swap_squares<const SIZE: i32>(mut rows: Rows, mask: i8) -> Rows {
    let (mask, distance) = (_mm256_set1_epi8(mask), 2 * SIZE as usize);
    for pair in 0..8 {
        let a = pair / distance * 2 * distance + pair % distance;
        let b = a + distance;
        let swap =
            _mm256_and_si256(_mm256_xor_si256(_mm256_srli_epi16::<SIZE>(rows[a]), rows[b]), mask);
        rows[a] = _mm256_xor_si256(rows[a], _mm256_slli_epi16::<SIZE>(swap));
        rows[b] = _mm256_xor_si256(rows[b], swap);
    }
    rows
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn running_sum(previous: i16, values: &mut [i16]) -> i16 {
    let (groups, rest) = values.as_chunks_mut::<16>();
    let last_of_lane = _mm256_set1_epi16(0x0F0E);
    let mut total = _mm256_set1_epi16(previous);
    for group in groups {
        let mut sums: __m256i = cast(*group);
        sums = _mm256_add_epi16(sums, _mm256_slli_si256::<2>(sums));
        sums = _mm256_add_epi16(sums, _mm256_slli_si256::<4>(sums));
        sums = _mm256_add_epi16(sums, _mm256_slli_si256::<8>(sums));
        let lanes = _mm256_shuffle_epi8(sums, last_of_lane);
        sums = _mm256_add_epi16(sums, _mm256_permute2x128_si256::<0x08>(lanes, lanes));
        *group = cast(_mm256_add_epi16(sums, total));
        let both = _mm256_add_epi16(lanes, _mm256_permute2x128_si256::<0x01>(lanes, lanes));
        total = _mm256_add_epi16(total, both);
    }
    portable::running_sum(cast::<_, [i16; 16]>(total)[0], rest)
}
