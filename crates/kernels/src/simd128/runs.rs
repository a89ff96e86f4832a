//! 128-bit kernels for run lengths.

use fearless_simd::prelude::*;

use super::{Token, U8, U16, U64};
use crate::portable::runs::BYTE_POSITIONS;
use crate::{POSITIONS_SLACK, Row, Strip};

#[inline(always)]
pub fn find_edges(simd: Token, before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool {
    let (mut before, mut any) = (U64::splat(simd, before), U64::splat(simd, 0));
    for (edges, strip) in edges.as_chunks_mut::<4>().0.iter_mut().zip(tile) {
        for (edges, &words) in edges.as_chunks_mut().0.iter_mut().zip(strip[plane].as_chunks().0) {
            let words = U64::load_array(simd, words);
            let found = words ^ (words << 1 | before.slide::<1>(words) >> 63);
            (*edges, before, any) = (found.to_array(), words, any | found);
        }
    }
    any[0] | any[1] != 0
}

#[inline(always)]
pub fn inner_code_bits(simd: Token, edges: &[u64]) -> u32 {
    // A byte gains at most 8 from each two words, and a row has 32 words.
    let (mut edge_counts, mut mark_counts) = (U8::splat(simd, 0), U8::splat(simd, 0));
    for &edges in edges.as_chunks::<2>().0 {
        let edges = U64::load_array(simd, edges);
        let (mut reached, mut near_edge, mut marks) =
            (edges & (edges - 1), edges, U64::splat(simd, 0));
        for step in [1, 2, 4, 8, 16] {
            reached = reached >> step & !near_edge;
            marks |= reached;
            near_edge |= near_edge >> step;
        }
        edge_counts += edges.to_bytes().count_ones();
        mark_counts += marks.to_bytes().count_ones();
    }
    let marks = mark_counts.pairwise_widening_add();
    (edge_counts.pairwise_widening_add() + marks + marks).reduce_sum().into()
}

#[inline(always)]
pub fn bit_positions(simd: Token, words: &[u64], base: u16, out: &mut [u16]) -> usize {
    let (mut base, mut count) = (U16::splat(simd, base), 0);
    for &word in words {
        if word == 0 {
            base += 64;
            continue;
        }
        // Each byte of this counts the set bits up to the end of that byte of the word.
        let ones = U64::splat(simd, word).to_bytes().count_ones().bitcast::<U64>()[0];
        let totals = ones.wrapping_mul(0x0101_0101_0101_0101);
        let room = &mut out[count..][..POSITIONS_SLACK];
        for (byte, at) in word.to_le_bytes().into_iter().zip((totals << 8).to_le_bytes()) {
            let offsets = U64::splat(simd, u64::from_le_bytes(BYTE_POSITIONS[usize::from(byte)]));
            (base + offsets.to_bytes().widen().0)
                .store_slice(&mut room[usize::from(at % 64)..][..8]);
            base += 8;
        }
        count += (totals >> 56) as usize;
    }
    count
}
