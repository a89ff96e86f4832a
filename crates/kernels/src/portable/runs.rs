//! Run lengths.

use crate::bits::BitWriter;
use crate::codes::{gamma, put_run};
use crate::{Row, Strip};

/// Sets each bit of `edges` that differs in `plane` from the bit before, and returns whether
/// there is any. `before` is the word before the first.
pub fn find_edges(mut before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool {
    let mut any = 0;
    for (edges, strip) in edges.as_chunks_mut::<4>().0.iter_mut().zip(tile) {
        for (edges, word) in edges.iter_mut().zip(strip[plane]) {
            *edges = word ^ (word << 1 | before >> 63);
            (before, any) = (word, any | *edges);
        }
    }
    any != 0
}

/// The inverse of `find_edges`, from cells of edges 32 bits apart, which overlap. `level` is
/// all ones if the bit before the first is set; returns the same for the last bit.
pub fn fill_between_edges(mut level: u64, cells: &[u64], words: &mut Row) -> u64 {
    let mut spill = 0;
    for (word, &[low, high]) in words.iter_mut().zip(cells.as_chunks().0) {
        let mut bits = spill | low | high << 32;
        spill = high >> 32;
        for step in [1, 2, 4, 8, 16, 32] {
            bits ^= bits << step;
        }
        *word = bits ^ level;
        level = (*word as i64 >> 63) as u64;
    }
    level
}

/// One bit for each edge, and the rest of the gamma code of each run between two edges of
/// one word. `edges` is whole strips.
pub fn inner_code_bits(edges: &[u64]) -> u32 {
    let mut bits = 0;
    for &edges in edges {
        // Marks the 2nd, 4th, 8th, 16th and 32nd samples of each run, counted from its end.
        let (mut reached, mut near_edge, mut marks) = (edges & edges.wrapping_sub(1), edges, 0);
        for step in [1, 2, 4, 8, 16] {
            reached = reached >> step & !near_edge;
            marks |= reached;
            near_edge |= near_edge >> step;
        }
        bits += u64::from(edges.count_ones()) + 2 * u64::from(marks.count_ones());
    }
    bits as u32
}

/// Lists the indices of the set bits of `words`, each plus `base` and wrapping, and returns
/// their number. `out` needs room for `POSITIONS_SLACK` more, which may be overwritten.
pub fn bit_positions(words: &[u64], mut base: u16, out: &mut [u16]) -> usize {
    let mut count = 0;
    for &word in words {
        // Whole batches write a few positions too many, and spare a branch for each bit.
        let (mut rest, mut at) = (word, count);
        count += word.count_ones() as usize;
        while at < count {
            for position in &mut out[at..at + 8] {
                *position = base.wrapping_add(rest.trailing_zeros() as u16);
                rest &= rest.wrapping_sub(1);
            }
            at += 8;
        }
        base = base.wrapping_add(64);
    }
    count
}

/// The indices of each byte's set bits, for the vector versions.
#[allow(dead_code, reason = "not every target has a vector path")]
pub static BYTE_POSITIONS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < table.len() {
        let (mut rest, mut count) = (byte, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    table
};

/// Writes the gamma code of each distance between neighbouring `ends`, but nothing for a
/// distance of 0. Distances that do not fill a `RUN_BATCH` must be 0.
pub fn put_runs(ends: &[u16], out: &mut BitWriter) {
    out.in_registers(|out| {
        for ends in ends.windows(5).step_by(4) {
            let (mut codes, mut total) = (0u64, 0);
            for i in (0..4).rev() {
                let (code, width) = SHORT_CODES[usize::from(ends[i + 1] - ends[i]).min(255)];
                codes = codes.wrapping_shl(width.into()) | u64::from(code);
                total += u32::from(width);
            }
            put_four_runs(codes, total, ends, out);
        }
    });
}

/// The codes of the common runs. The last entry stands for longer ones too, and is too wide to use.
static SHORT_CODES: [(u16, u8); 256] = {
    let mut table = [(0, 63); _];
    table[0] = (0, 0);
    let mut run = 1;
    while run < 255 {
        let (code, width) = gamma(run as u32);
        table[run] = (code as u16, width as u8);
        run += 1;
    }
    table
};

/// Four codes nearly always fit one field. If not, they are made again from their five `ends`.
#[inline(always)]
pub fn put_four_runs(codes: u64, width: u32, ends: &[u16], out: &mut BitWriter) {
    if width <= 56 {
        return out.put(codes, width);
    }
    out.in_registers(|out| put_one_by_one(ends, out));
}

#[cold]
fn put_one_by_one(ends: &[u16], out: &mut BitWriter) {
    for pair in ends.windows(2).filter(|pair| pair[0] != pair[1]) {
        put_run((pair[1] - pair[0]).into(), out);
    }
}
