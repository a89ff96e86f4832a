//! Rice codes.

use crate::bits::{BitReader, BitWriter};
use crate::codes::{fold, unfold};
use crate::{MIN_PARTITION, Partitions};

/// Sums each `MIN_PARTITION` of folded residuals.
pub fn folded_sums(residuals: &[i32], sums: &mut [f32]) {
    for (sum, residuals) in sums.iter_mut().zip(residuals.chunks(MIN_PARTITION)) {
        *sum = residuals.iter().map(|&residual| fold(residual)).sum::<u32>() as f32;
    }
}

/// Writes each folded residual's low bits.
pub fn put_low_bits(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter) {
    for (residuals, k) in residuals.chunks(partitions.len).zip(partitions.parameters) {
        put_low_bits_of_partition(k.into(), residuals, out);
    }
}

/// Writes the rest of each folded residual, in unary.
pub fn put_quotients(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter) {
    for (residuals, k) in residuals.chunks(partitions.len).zip(partitions.parameters) {
        let (eights, rest) = residuals.as_chunks::<8>();
        out.in_registers(|out| {
            for eight in eights {
                // Eight nearly always fit one write.
                let (mut ones, mut width) = (0u64, 0);
                for quotient in eight.map(|residual| fold(residual) >> k) {
                    ones |= 1u64.wrapping_shl(width + quotient);
                    width += quotient + 1;
                }
                if width <= 56 {
                    out.put(ones, width);
                } else {
                    out.in_registers(|out| put_quotients_of_partition(k.into(), eight, out));
                }
            }
        });
        put_quotients_of_partition(k.into(), rest, out);
    }
}

/// Joins low bits and quotients into residuals, in partitions of `len`.
/// Quotient `i` is the gap between `ends[i]`
/// and `ends[i + 1]`.
pub fn get_residuals(
    len: usize,
    parameters: &[u8],
    mut low_bits: BitReader,
    ends: &[u16],
    residuals: &mut [i32],
) {
    for (index, (residuals, &k)) in residuals.chunks_mut(len).zip(parameters).enumerate() {
        get_residuals_of_partition(k.into(), &mut low_bits, &ends[index * len..], residuals);
    }
}

/// `get_residuals` for the vector paths, eight residuals at a time.
///
/// Eight fields are `k` whole bytes, so the way to them is the same throughout a partition. `prepare`
/// is given the first bit (0 to 7) and `k`. What it returns is given the bytes and the nine ends of
/// each eight.
#[allow(dead_code, reason = "not every target has a vector path")]
#[inline(always)]
pub fn get_residuals_with<Eight: Fn(&[u8; 32], &[u16]) -> [i32; 8]>(
    len: usize,
    parameters: &[u8],
    mut low_bits: BitReader,
    ends: &[u16],
    residuals: &mut [i32],
    prepare: impl Fn(u32, u32) -> Eight,
) {
    for (index, (residuals, &k)) in residuals.chunks_mut(len).zip(parameters).enumerate() {
        let (ends, bytes, k) = (&ends[index * len..], low_bits.rest(), u32::from(k));
        let get_eight = prepare((low_bits.bit_position() % 8) as u32, k);
        let mut done = 0;
        for (eight, ends) in
            residuals.as_chunks_mut::<8>().0.iter_mut().zip(ends.windows(9).step_by(8))
        {
            let Some(bytes) = bytes.get(done / 8 * k as usize..).and_then(<[u8]>::first_chunk)
            else {
                break;
            };
            *eight = get_eight(bytes, ends);
            done += 8;
        }
        low_bits.skip(done as u32 * k);
        if done < residuals.len() {
            get_residuals_of_partition(k, &mut low_bits, &ends[done..], &mut residuals[done..]);
        }
    }
}

pub fn put_low_bits_of_partition(k: u32, residuals: &[i32], out: &mut BitWriter) {
    let low = |residual: i32| u64::from(fold(residual) & ((1 << k) - 1));
    let (pairs, rest) = residuals.as_chunks::<2>();
    out.in_registers(|out| {
        pairs.iter().for_each(|&[a, b]| out.put(low(a) | low(b) << k, 2 * k));
        rest.iter().for_each(|&last| out.put(low(last), k));
    });
}

pub fn put_quotients_of_partition(k: u32, residuals: &[i32], out: &mut BitWriter) {
    out.in_registers(|out| {
        residuals.iter().for_each(|&residual| out.put_unary(fold(residual) >> k))
    });
}

fn get_residuals_of_partition(
    k: u32,
    low_bits: &mut BitReader,
    ends: &[u16],
    residuals: &mut [i32],
) {
    let mut input = *low_bits;
    for (residual, ends) in residuals.iter_mut().zip(ends.windows(2)) {
        let quotient = ends[1].wrapping_sub(ends[0]).wrapping_sub(1);
        *residual = unfold(u32::from(quotient) << k | input.get(k));
    }
    *low_bits = input;
}
