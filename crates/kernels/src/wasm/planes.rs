//! wasm kernels for bit planes and deltas, by the method of `neon/planes.rs`.

use core::arch::wasm32::*;
use core::array;

use bytemuck::cast;

use crate::portable::planes as portable;
use crate::{PLANES, STRIP_SAMPLES, Strip};

type Rows = [v128; PLANES];

pub fn split_strip(samples: &[i16; STRIP_SAMPLES], less: &[i16; STRIP_SAMPLES], strip: &mut Strip) {
    let (samples, less) = (samples.as_chunks::<8>().0, less.as_chunks::<8>().0);
    for half in 0..2 {
        let difference =
            |row: usize| i16x8_sub(cast(samples[16 * half + row]), cast(less[16 * half + row]));
        let rows = transpose_bits(transpose_bytes(array::from_fn(difference)));
        for (row, bits) in rows.into_iter().enumerate() {
            strip[row / 2 + row % 2 * 8].as_chunks_mut::<2>().0[half] = cast(bits);
        }
    }
}

pub fn join_strip(strip: &Strip, samples: &mut [i16; STRIP_SAMPLES]) {
    for half in 0..2 {
        let bits = |row: usize| cast(strip[row / 2 + row % 2 * 8].as_chunks::<2>().0[half]);
        samples.as_chunks_mut::<128>().0[half] =
            cast(transpose_bytes(transpose_bits(array::from_fn(bits))));
    }
}

#[inline(always)]
fn transpose_bytes(rows: Rows) -> Rows {
    interleave(interleave(interleave(interleave(rows))))
}

#[inline(always)]
fn interleave(rows: Rows) -> Rows {
    let mut out = rows;
    for i in 0..8 {
        let (a, b) = (rows[i], rows[8 + i]);
        out[2 * i] = u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b);
        out[2 * i + 1] =
            u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b);
    }
    out
}

#[inline(always)]
fn transpose_bits(mut rows: Rows) -> Rows {
    for (size, mask) in [(1, 0x55), (2, 0x33), (4, 0x0F)] {
        let distance = 2 * size as usize;
        for pair in 0..8 {
            let a = pair / distance * 2 * distance + pair % distance;
            // Shifts of 16-bit lanes, since x86 has none of bytes. The mask drops what crosses over.
            let swap =
                v128_and(v128_xor(u16x8_shr(rows[a], size), rows[a + distance]), u8x16_splat(mask));
            rows[a] = v128_xor(rows[a], u16x8_shl(swap, size));
            rows[a + distance] = v128_xor(rows[a + distance], swap);
        }
    }
    rows
}

#[inline]
pub fn running_sum(previous: i16, values: &mut [i16]) -> i16 {
    let (groups, rest) = values.as_chunks_mut::<8>();
    let mut total = i16x8_splat(previous);
    for group in groups {
        let mut sums: v128 = cast(*group);
        sums = i16x8_add(sums, i64x2_shl(sums, 16));
        sums = i16x8_add(sums, i64x2_shl(sums, 32));
        sums = i16x8_add(sums, i16x8_shuffle::<8, 8, 8, 8, 3, 3, 3, 3>(sums, i16x8_splat(0)));
        *group = cast(i16x8_add(sums, total));
        total = i16x8_add(total, i16x8_shuffle::<7, 7, 7, 7, 7, 7, 7, 7>(sums, sums));
    }
    portable::running_sum(i16x8_extract_lane::<0>(total), rest)
}
