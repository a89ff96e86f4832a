//! AVX2 kernels for Rice codes, eight residuals at a time.

use bytemuck::cast;

use super::arch::*;
use crate::bits::{BitReader, BitWriter};
use crate::portable::rice as portable;
use crate::{MIN_PARTITION, Partitions};

#[inline]
#[target_feature(enable = "avx2")]
fn fold(residuals: [i32; 8]) -> __m256i {
    let residuals: __m256i = cast(residuals);
    _mm256_xor_si256(_mm256_add_epi32(residuals, residuals), _mm256_srai_epi32::<31>(residuals))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn folded_sums(residuals: &[i32], sums: &mut [f32]) {
    let (batches, rest) = residuals.as_chunks::<{ 4 * MIN_PARTITION }>();
    for (sums, batch) in sums.as_chunks_mut::<4>().0.iter_mut().zip(batches) {
        let eights = batch.as_chunks::<8>().0;
        let sum = |i: usize| _mm256_add_epi32(fold(eights[2 * i]), fold(eights[2 * i + 1]));
        let halves =
            _mm256_hadd_epi32(_mm256_hadd_epi32(sum(0), sum(1)), _mm256_hadd_epi32(sum(2), sum(3)));
        let [low, high]: [__m128i; 2] = cast(halves);
        *sums = cast(_mm_cvtepi32_ps(_mm_add_epi32(low, high)));
    }
    portable::folded_sums(rest, &mut sums[4 * batches.len()..]);
}

/// Joins each two 32-bit fields, of which the first is `widths` wide, into 64 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn join_pairs(fields: __m256i, widths: __m256i) -> __m256i {
    let first = _mm256_blend_epi32::<0xAA>(fields, _mm256_setzero_si256());
    _mm256_or_si256(first, _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fields), widths))
}

#[inline]
#[target_feature(enable = "avx2,bmi2")]
pub fn put_low_bits(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter) {
    for (residuals, &k) in residuals.chunks(partitions.len).zip(&partitions.parameters) {
        let k = u32::from(k);
        let (eights, rest) =
            if k <= 14 { residuals.as_chunks::<8>() } else { (&[][..], residuals) };
        let (mask, width) = (_mm256_set1_epi32((1 << k) - 1), _mm256_set1_epi64x(k.into()));
        out.in_registers(|out| {
            for &eight in eights {
                let pairs = join_pairs(_mm256_and_si256(fold(eight), mask), width);
                let second = _mm256_sllv_epi64(
                    _mm256_srli_si256::<8>(pairs),
                    _mm256_add_epi64(width, width),
                );
                let [low, _, high, _]: [u64; 4] = cast(_mm256_or_si256(pairs, second));
                out.put(low, 4 * k);
                out.put(high, 4 * k);
            }
        });
        if !rest.is_empty() {
            portable::put_low_bits_of_partition(k, rest, out);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2,bmi2")]
pub fn put_quotients(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter) {
    let one = _mm256_set1_epi64x(1);
    for (mut residuals, &k) in residuals.chunks(partitions.len).zip(&partitions.parameters) {
        let shift = _mm256_set1_epi32(k.into());
        while !residuals.is_empty() {
            out.in_registers(|out| {
                while let Some((&eight, rest)) = residuals.split_first_chunk() {
                    // The running sum of the quotients, plus the ones so far, places each one.
                    let mut ends = _mm256_srlv_epi32(fold(eight), shift);
                    ends = _mm256_add_epi32(ends, _mm256_slli_si256::<4>(ends));
                    ends = _mm256_add_epi32(ends, _mm256_slli_si256::<8>(ends));
                    let lane_totals = _mm256_shuffle_epi32::<0xFF>(ends);
                    ends = _mm256_add_epi32(
                        ends,
                        _mm256_permute2x128_si256::<0x08>(lane_totals, lane_totals),
                    );
                    ends = _mm256_add_epi32(ends, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
                    let width = _mm256_extract_epi32::<7>(ends) as u32 + 1;
                    if width > 56 {
                        break;
                    }
                    let even = _mm256_sllv_epi64(
                        one,
                        _mm256_blend_epi32::<0xAA>(ends, _mm256_setzero_si256()),
                    );
                    let ones = _mm256_or_si256(
                        even,
                        _mm256_sllv_epi64(one, _mm256_srli_epi64::<32>(ends)),
                    );
                    let [a, b, c, d]: [u64; 4] = cast(ones);
                    out.put(a | b | c | d, width);
                    residuals = rest;
                }
            });
            if !residuals.is_empty() {
                let awkward;
                (awkward, residuals) = residuals.split_at(residuals.len().min(8));
                portable::put_quotients_of_partition(k.into(), awkward, out);
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn get_residuals(
    len: usize,
    parameters: &[u8],
    low_bits: BitReader,
    ends: &[u16],
    residuals: &mut [i32],
) {
    let one = _mm256_set1_epi32(1);
    portable::get_residuals_with(len, parameters, low_bits, ends, residuals, |phase, k| {
        // Each lane loads the 16 bytes that hold its four fields.
        let (phase, k) = (phase as i32, k as i32);
        let second = (phase + 4 * k) as usize / 8 % 16;
        let shift = _mm256_set1_epi32(k);
        let phases = _mm256_set_m128i(_mm_set1_epi32((phase + 4 * k) % 8), _mm_set1_epi32(phase));
        let starts = _mm256_add_epi32(
            phases,
            _mm256_mullo_epi16(shift, _mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3)),
        );
        let first_bytes = _mm256_shuffle_epi8(
            _mm256_srli_epi32::<3>(starts),
            cast([[[0u8; 4], [4; 4], [8; 4], [12; 4]]; 2]),
        );
        let gather = _mm256_add_epi32(first_bytes, _mm256_set1_epi32(0x0302_0100));
        let (align, mask) =
            (_mm256_and_si256(starts, _mm256_set1_epi32(7)), _mm256_set1_epi32((1 << k) - 1));
        move |bytes, ends| {
            let load = |at: usize| cast::<[u8; 16], __m128i>(bytes[at..].as_chunks().0[0]);
            let fields = _mm256_shuffle_epi8(_mm256_set_m128i(load(second), load(0)), gather);
            let lows = _mm256_and_si256(_mm256_srlv_epi32(fields, align), mask);
            let load = |at: usize| cast::<[u16; 8], __m128i>(ends[at..].as_chunks().0[0]);
            let quotients = _mm_add_epi16(load(1), _mm_xor_si128(load(0), _mm_set1_epi16(-1)));
            let folded =
                _mm256_or_si256(_mm256_sllv_epi32(_mm256_cvtepu16_epi32(quotients), shift), lows);
            let sign = _mm256_cmpeq_epi32(_mm256_and_si256(folded, one), one);
            cast(_mm256_xor_si256(_mm256_srli_epi32::<1>(folded), sign))
        }
    });
}
