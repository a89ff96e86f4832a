//! Small codes for numbers, which the formats and the kernels share.

use crate::bits::{BitReader, BitWriter};

/// The Elias gamma code of `run` and its width: as many zeros as `run` has bits after its leading one,
/// then `run`, most significant bit first.
#[inline(always)]
pub const fn gamma(run: u32) -> (u64, u32) {
    let width = 2 * run.ilog2() + 1;
    ((run as u64).reverse_bits() >> (64 - width), width)
}

/// The run whose code starts `bits`, and the code's width. Longer codes than these 55 bits
/// would give a run longer than any stream.
#[inline(always)]
pub const fn ungamma(bits: u64) -> Option<(u32, u32)> {
    let width = 2 * bits.trailing_zeros() + 1;
    if width > 55 { None } else { Some(((bits.reverse_bits() >> (64 - width)) as u32, width)) }
}

#[inline(always)]
pub fn put_run(run: u32, out: &mut BitWriter) {
    let (code, width) = gamma(run);
    out.put(code, width);
}

/// `put_run`, for where it need not be inlined.
pub fn put_gamma(number: u32, out: &mut BitWriter) {
    put_run(number, out);
}

/// Reads a number from 1 to 2^28 - 1 in Elias gamma.
#[inline(never)]
pub fn get_gamma(input: &mut BitReader) -> Option<u32> {
    let (number, width) = ungamma(input.peek())?;
    input.skip(width);
    Some(number)
}

/// 0, -1, 1, -2... become 0, 1, 2, 3...
#[inline(always)]
pub fn fold(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

#[inline(always)]
pub fn unfold(folded: u32) -> i32 {
    (folded >> 1) as i32 ^ -(folded as i32 & 1)
}

/// The low `bits` of `value`, as a signed number.
#[inline(always)]
pub fn wrap(value: i32, bits: u32) -> i32 {
    value << (32 - bits) >> (32 - bits)
}
