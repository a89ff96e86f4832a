//! 128-bit kernels for bit planes and deltas.
//!
//! Half a strip is transposed at a time, by the two stages that `avx2/planes.rs` describes.

use fearless_simd::prelude::*;

use super::{I16, Token, U8, U16, U64};
use crate::portable::planes::{self as portable, TOP_ROW, row_of};
use crate::{PLANES, STRIP_SAMPLES, Strip};

type Rows = [U8; PLANES];

#[inline(always)]
pub fn split_strip(
    simd: Token,
    samples: &[i16; STRIP_SAMPLES],
    less: &[i16; STRIP_SAMPLES],
    gray: bool,
    strip: &mut Strip,
) {
    let (samples, less) = (samples.as_chunks::<8>().0, less.as_chunks::<8>().0);
    for half in 0..2 {
        let mut rows = [U8::splat(simd, 0); PLANES];
        for (row, at) in rows.iter_mut().zip(PLANES * half..) {
            *row = (I16::load_array(simd, samples[at]) - I16::load_array(simd, less[at])).bitcast();
        }
        let mut rows = transpose_bits(transpose_bytes(rows));
        if gray {
            rows[TOP_ROW] = !rows[TOP_ROW];
            for plane in 0..PLANES - 1 {
                rows[row_of(plane)] ^= rows[row_of(plane + 1)];
            }
        }
        for (plane, words) in strip.iter_mut().enumerate() {
            words.as_chunks_mut().0[half] = rows[row_of(plane)].bitcast::<U64>().to_array();
        }
    }
}

#[inline(always)]
pub fn join_strip(simd: Token, strip: &Strip, gray: bool, samples: &mut [i16; STRIP_SAMPLES]) {
    for (half, samples) in samples.as_chunks_mut::<128>().0.iter_mut().enumerate() {
        let mut rows = [U8::splat(simd, 0); PLANES];
        for (plane, words) in strip.iter().enumerate() {
            rows[row_of(plane)] = U64::load_array(simd, words.as_chunks().0[half]).bitcast();
        }
        if gray {
            for plane in (0..PLANES - 1).rev() {
                rows[row_of(plane)] ^= rows[row_of(plane + 1)];
            }
            rows[TOP_ROW] = !rows[TOP_ROW];
        }
        let rows = transpose_bytes(transpose_bits(rows));
        for (samples, row) in samples.as_chunks_mut().0.iter_mut().zip(rows) {
            *samples = row.bitcast::<I16>().to_array();
        }
    }
}

/// Four perfect shuffles make a 16 x 16 transpose.
#[inline(always)]
fn transpose_bytes(rows: Rows) -> Rows {
    shuffle(shuffle(shuffle(shuffle(rows))))
}

/// Written out, since for wasm the compiler would keep a loop, and with it the rows in memory.
#[inline(always)]
fn shuffle(rows: Rows) -> Rows {
    let (a, b) = rows[0].interleave(rows[8]);
    let (c, d) = rows[1].interleave(rows[9]);
    let (e, f) = rows[2].interleave(rows[10]);
    let (g, h) = rows[3].interleave(rows[11]);
    let (i, j) = rows[4].interleave(rows[12]);
    let (k, l) = rows[5].interleave(rows[13]);
    let (m, n) = rows[6].interleave(rows[14]);
    let (o, p) = rows[7].interleave(rows[15]);
    [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p]
}

#[inline(always)]
fn transpose_bits(rows: Rows) -> Rows {
    swap_squares(swap_squares(swap_squares(rows, 1, 0x5555), 2, 0x3333), 4, 0x0F0F)
}

#[inline(always)]
fn swap_squares(mut rows: Rows, size: u32, mask: u16) -> Rows {
    let distance = 2 * size as usize;
    for pair in 0..8 {
        let a = pair / distance * 2 * distance + pair % distance;
        // x86 has no shifts of bytes. The mask drops what crosses over.
        let (upper, lower) = (rows[a].bitcast::<U16>(), rows[a + distance].bitcast::<U16>());
        let swap = (upper >> size ^ lower) & mask;
        (rows[a], rows[a + distance]) =
            ((upper ^ swap << size).bitcast(), (lower ^ swap).bitcast());
    }
    rows
}

#[inline(always)]
pub fn running_sum(simd: Token, previous: i16, values: &mut [i16]) -> i16 {
    let (groups, rest) = values.as_chunks_mut::<8>();
    let (last_lane, mut total) = (U16::splat(simd, 0x0F0E).to_bytes(), I16::splat(simd, previous));
    for group in groups {
        let mut sums = I16::load_array(simd, *group);
        sums += sums.shift_elements_right::<1>(0);
        sums += sums.shift_elements_right::<2>(0);
        sums += sums.shift_elements_right::<4>(0);
        *group = (sums + total).to_array();
        total += sums.swizzle_dyn(last_lane);
    }
    portable::running_sum(total[0], rest)
}
