//! AVX2 kernels for run lengths.

use bytemuck::cast;

use super::arch::*;
use crate::bits::BitWriter;
use crate::portable::runs::{BYTE_POSITIONS, put_four_runs};
use crate::{POSITIONS_SLACK, RUN_BATCH, Row, Strip};

/// Moves each word up a lane, and the last word of `before` into the first.
#[inline]
#[target_feature(enable = "avx2")]
fn previous_words(before: __m256i, words: __m256i) -> __m256i {
    _mm256_alignr_epi8::<8>(words, _mm256_permute2x128_si256::<0x21>(before, words))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn find_edges(before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool {
    let (mut before, mut any) = (_mm256_set1_epi64x(before as i64), _mm256_setzero_si256());
    for (edges, strip) in edges.as_chunks_mut::<4>().0.iter_mut().zip(tile) {
        let words: __m256i = cast(strip[plane]);
        let carries = _mm256_srli_epi64::<63>(previous_words(before, words));
        let found =
            _mm256_xor_si256(words, _mm256_or_si256(_mm256_add_epi64(words, words), carries));
        (*edges, before, any) = (cast(found), words, _mm256_or_si256(any, found));
    }
    _mm256_testz_si256(any, any) == 0
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn fill_between_edges(level: u64, cells: &[u64], words: &mut Row) -> u64 {
    let zero = _mm256_setzero_si256();
    let (mut level, mut before) = (_mm256_set1_epi64x(level as i64), zero);
    for (words, &cells) in words.as_chunks_mut::<4>().0.iter_mut().zip(cells.as_chunks::<8>().0) {
        let [a, b]: [__m256i; 2] = cast(cells);
        let low = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_unpacklo_epi64(a, b));
        let high = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_unpackhi_epi64(a, b));
        let spill = _mm256_srli_epi64::<32>(previous_words(before, high));
        let mut bits = _mm256_or_si256(_mm256_or_si256(spill, low), _mm256_slli_epi64::<32>(high));
        before = high;
        for step in [1, 2, 4, 8, 16, 32] {
            bits = _mm256_xor_si256(bits, _mm256_sll_epi64(bits, _mm_cvtsi32_si128(step)));
        }
        // A word that ends set flips all after it.
        let ends_set = _mm256_cmpgt_epi64(zero, bits);
        let mut flips = _mm256_xor_si256(ends_set, previous_words(zero, ends_set));
        flips = _mm256_xor_si256(flips, _mm256_permute2x128_si256::<0x08>(flips, flips));
        *words = cast(_mm256_xor_si256(
            _mm256_xor_si256(bits, level),
            _mm256_xor_si256(flips, ends_set),
        ));
        level = _mm256_xor_si256(level, _mm256_permute4x64_epi64::<0xFF>(flips));
    }
    cast::<_, [u64; 4]>(level)[0]
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn inner_code_bits(edges: &[u64]) -> u32 {
    let zero = _mm256_setzero_si256();
    // A byte gains at most 8 a strip, and a row has 8 strips.
    let (mut edge_counts, mut mark_counts) = (zero, zero);
    for &edges in edges.as_chunks::<4>().0 {
        let edges: __m256i = cast(edges);
        let mut reached = _mm256_and_si256(edges, _mm256_add_epi64(edges, _mm256_set1_epi64x(-1)));
        let (mut near_edge, mut marks) = (edges, zero);
        for step in [1, 2, 4, 8, 16] {
            let step = _mm_cvtsi32_si128(step);
            reached = _mm256_andnot_si256(near_edge, _mm256_srl_epi64(reached, step));
            marks = _mm256_or_si256(marks, reached);
            near_edge = _mm256_or_si256(near_edge, _mm256_srl_epi64(near_edge, step));
        }
        edge_counts = _mm256_add_epi8(edge_counts, ones_per_byte(edges));
        mark_counts = _mm256_add_epi8(mark_counts, ones_per_byte(marks));
    }
    let bits = _mm256_add_epi8(edge_counts, _mm256_add_epi8(mark_counts, mark_counts));
    cast::<_, [u64; 4]>(_mm256_sad_epu8(bits, zero)).iter().sum::<u64>() as u32
}

#[inline]
#[target_feature(enable = "avx2")]
fn ones_per_byte(bytes: __m256i) -> __m256i {
    const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
    let (low, high) = look_up_nibbles(bytes, ONES, ONES);
    _mm256_add_epi8(low, high)
}

#[inline]
#[target_feature(enable = "avx2")]
fn look_up_nibbles(bytes: __m256i, low: [u8; 16], high: [u8; 16]) -> (__m256i, __m256i) {
    let nibble = _mm256_set1_epi8(15);
    (
        _mm256_shuffle_epi8(cast([low; 2]), _mm256_and_si256(bytes, nibble)),
        _mm256_shuffle_epi8(
            cast([high; 2]),
            _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble),
        ),
    )
}

#[inline]
#[target_feature(enable = "avx2,bmi2,lzcnt")]
pub fn put_runs(ends: &[u16], out: &mut BitWriter) {
    out.in_registers(|out| {
        for ends in ends.windows(RUN_BATCH + 1).step_by(RUN_BATCH) {
            let (starts, stops) =
                (ends.as_chunks::<RUN_BATCH>().0[0], ends[1..].as_chunks::<RUN_BATCH>().0[0]);
            let (codes, widths) = gamma_fields(_mm256_sub_epi16(cast(stops), cast(starts)));
            if (widths[0] + widths[1]).max(widths[2] + widths[3]) <= 56 {
                out.put(codes[0] | codes[1] << widths[0], (widths[0] + widths[1]) as u32);
                out.put(codes[2] | codes[3] << widths[2], (widths[2] + widths[3]) as u32);
                continue;
            }
            for i in 0..4 {
                put_four_runs(codes[i], widths[i] as u32, &ends[4 * i..][..5], out);
            }
        }
    });
}

/// Joins the codes of each four runs. A run above 255 makes its field too wide to use.
#[inline]
#[target_feature(enable = "avx2")]
fn gamma_fields(runs: __m256i) -> ([u64; 4], [u64; 4]) {
    const REVERSED: [u8; 16] = [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15];
    const LOW_WIDTHS: [u8; 16] = [0, 1, 3, 3, 5, 5, 5, 5, 7, 7, 7, 7, 7, 7, 7, 7];
    const HIGH_WIDTHS: [u8; 16] = [0, 9, 11, 11, 13, 13, 13, 13, 15, 15, 15, 15, 15, 15, 15, 15];
    let (low, high) = look_up_nibbles(runs, REVERSED, REVERSED);
    let reversed = _mm256_or_si256(_mm256_slli_epi16::<4>(low), high);
    let (low, high) = look_up_nibbles(runs, LOW_WIDTHS, HIGH_WIDTHS);
    let widths = _mm256_or_si256(
        _mm256_max_epu8(low, high),
        _mm256_cmpgt_epi16(runs, _mm256_set1_epi16(255)),
    );

    // A code is its reversed byte, moved so that the byte's top bit is the code's last.
    let (low_16, low_32) = (_mm256_set1_epi32(0xFFFF), _mm256_set1_epi64x(0xFFFF_FFFF));
    let (even_widths, odd_widths) =
        (_mm256_and_si256(widths, low_16), _mm256_srli_epi32::<16>(widths));
    let even =
        _mm256_srli_epi32::<8>(_mm256_sllv_epi32(_mm256_and_si256(reversed, low_16), even_widths));
    let odd =
        _mm256_srli_epi32::<8>(_mm256_sllv_epi32(_mm256_srli_epi32::<16>(reversed), odd_widths));
    let pairs = _mm256_or_si256(even, _mm256_sllv_epi32(odd, even_widths));
    let first_widths = _mm256_and_si256(_mm256_add_epi32(even_widths, odd_widths), low_32);
    let second = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(pairs), first_widths);
    let fields = _mm256_or_si256(_mm256_and_si256(pairs, low_32), second);
    (cast(fields), cast(_mm256_sad_epu8(widths, _mm256_setzero_si256())))
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn bit_positions(words: &[u64], base: u16, out: &mut [u16]) -> usize {
    let (mut base, mut count) = (_mm_set1_epi16(base as i16), 0);
    for &word in words {
        if word == 0 {
            base = _mm_add_epi16(base, _mm_set1_epi16(64));
            continue;
        }
        let room = &mut out[count..][..POSITIONS_SLACK];
        for (i, byte) in word.to_le_bytes().into_iter().enumerate() {
            let offsets =
                _mm_cvtepu8_epi16(_mm_set_epi64x(0, cast(BYTE_POSITIONS[usize::from(byte)])));
            let positions: [u16; 8] = cast(_mm_add_epi16(base, offsets));
            let at = (word & ((1 << (8 * i)) - 1)).count_ones() as usize;
            room[at..at + 8].copy_from_slice(&positions);
            base = _mm_add_epi16(base, _mm_set1_epi16(8));
        }
        count += word.count_ones() as usize;
    }
    count
}
