//! 128-bit kernels for Rice codes.

use fearless_simd::prelude::*;

use super::{I16, I32, Token, U8, U16, U32, U64};
use crate::bits::{BitReader, BitWriter};
use crate::portable::rice as portable;
use crate::{MIN_PARTITION, Partitions};

#[inline(always)]
fn fold(simd: Token, residuals: &[i32]) -> I32 {
    let residuals = I32::from_slice(simd, &residuals[..4]);
    (residuals + residuals) ^ residuals >> 31
}

/// The sums of neighbouring lanes: those of `a`, then those of `b`.
#[inline(always)]
fn add_pairs(a: I32, b: I32) -> I32 {
    a.unzip_low(b) + a.unzip_high(b)
}

#[inline(always)]
pub fn folded_sums(simd: Token, residuals: &[i32], sums: &mut [f32]) {
    let (batches, rest) = residuals.as_chunks::<{ 4 * MIN_PARTITION }>();
    for (sums, batch) in sums.as_chunks_mut::<4>().0.iter_mut().zip(batches) {
        let mut lanes = [I32::splat(simd, 0); 4];
        for (lanes, own) in lanes.iter_mut().zip(batch.as_chunks::<MIN_PARTITION>().0) {
            *lanes = fold(simd, own)
                + fold(simd, &own[4..])
                + fold(simd, &own[8..])
                + fold(simd, &own[12..]);
        }
        let totals = add_pairs(add_pairs(lanes[0], lanes[1]), add_pairs(lanes[2], lanes[3]));
        *sums = simd.cvt_f32_i32x4(totals).to_array();
    }
    portable::folded_sums(rest, &mut sums[4 * batches.len()..]);
}

#[inline(always)]
pub fn put_low_bits(simd: Token, partitions: &Partitions, residuals: &[i32], out: &mut BitWriter) {
    for (residuals, &k) in residuals.chunks(partitions.len).zip(&partitions.parameters) {
        // Four fields must fit one write.
        let k = u32::from(k);
        let (eights, rest) =
            if k <= 14 { residuals.as_chunks::<8>() } else { (&[][..], residuals) };
        let (mask, places) = (I32::splat(simd, (1 << k) - 1), U32::splat(simd, 1 | 1 << 16 << k));
        out.in_registers(
            #[inline(always)]
            |out| {
                for eight in eights {
                    let fields = (fold(simd, eight) & mask)
                        .saturating_narrow(fold(simd, &eight[4..]) & mask);
                    let pairs =
                        fields.pairwise_dot_product(places.bitcast::<I16>()).bitcast::<U64>();
                    let [low, high] =
                        (pairs & u64::from(u32::MAX) | pairs >> 32 << (2 * k)).to_array();
                    out.put(low, 4 * k);
                    out.put(high, 4 * k);
                }
            },
        );
        if !rest.is_empty() {
            portable::put_low_bits_of_partition(k, rest, out);
        }
    }
}

/// The way to four fields in 16 bytes.
struct Fields {
    /// The four bytes that hold each.
    bytes: U8,
    /// What moves it to bit 7 of those. wasm has no shift for each lane.
    factors: U32,
}

impl Fields {
    /// For fields of `width` bits, from bit `first` (0 to 7) on.
    #[inline(always)]
    fn new(simd: Token, first: u32, width: u32) -> Self {
        let factors = U8::load_array(simd, [128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
        // Each start is in all four bytes of its lane.
        let starts =
            U32::load_array(simd, [0, 1, 2, 3]) * (width * 0x0101_0101) + first * 0x0101_0101;
        Self {
            bytes: ((starts >> 3 & 0x0F0F_0F0F) + 0x0302_0100).to_bytes(),
            factors: factors.swizzle_dyn((starts & 7 | 0x0808_0800).to_bytes()).bitcast(),
        }
    }

    /// Each field, below bits of no use.
    #[inline(always)]
    fn get(&self, bytes: &[u8]) -> U32 {
        let words = U8::from_slice(self.bytes.simd, &bytes[..16]).swizzle_dyn(self.bytes);
        (words.bitcast::<U32>() * self.factors) >> 7
    }
}

#[inline(always)]
fn unfold(folded: U32) -> [i32; 4] {
    ((folded >> 1).bitcast::<I32>() ^ (folded << 31).bitcast::<I32>() >> 31).to_array()
}

#[inline(always)]
pub fn get_residuals(
    simd: Token,
    len: usize,
    parameters: &[u8],
    low_bits: BitReader,
    ends: &[u16],
    residuals: &mut [i32],
) {
    portable::get_residuals_with(
        len,
        parameters,
        low_bits,
        ends,
        residuals,
        #[inline(always)]
        |first, k| {
            let fields = [Fields::new(simd, first, k), Fields::new(simd, (first + 4 * k) % 8, k)];
            let (second_byte, mask) =
                ((first + 4 * k) as usize / 8 % 16, U32::splat(simd, (1 << k) - 1));
            #[inline(always)]
            move |bytes, ends| {
                let (low, high) = (U16::from_slice(simd, &ends[1..])
                    + !U16::from_slice(simd, &ends[..8]))
                .widen();
                bytemuck::cast([
                    unfold(low << k | fields[0].get(bytes) & mask),
                    unfold(high << k | fields[1].get(&bytes[second_byte..]) & mask),
                ])
            }
        },
    );
}
