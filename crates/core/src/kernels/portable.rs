//! What each kernel does, in plain Rust. A vector path overrides those that it can do faster.

use core::array;

use crate::bits::BitWriter;
use crate::classic::planes::{PLANES, Row, STRIP_SAMPLES, Strip};
use crate::classic::runs::{gamma, put_run};

pub(crate) const POSITIONS_SLACK: usize = 64;
pub(crate) const RUN_BATCH: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernels for Portable {}

pub(super) trait Kernels: Copy {
    /// Transposes `samples` into planes.
    #[inline(always)]
    fn split_strip(self, samples: &[i16; STRIP_SAMPLES], strip: &mut Strip) {
        let mut rows = [[0; 16]; PLANES];
        for (column, group) in samples.as_chunks::<16>().0.iter().enumerate() {
            for (row, &sample) in rows.iter_mut().zip(group) {
                row[column] = sample as u16;
            }
        }
        transpose_bits(&mut rows);
        for (plane, row) in strip.iter_mut().zip(&rows) {
            *plane = array::from_fn(|word| {
                (0..4).fold(0, |bits, part| bits | u64::from(row[4 * word + part]) << (16 * part))
            });
        }
    }

    /// The inverse of `split_strip`.
    #[inline(never)]
    fn join_strip(self, strip: &Strip, samples: &mut [i16; STRIP_SAMPLES]) {
        let mut rows = [[0; 16]; PLANES];
        for (plane, row) in strip.iter().zip(&mut rows) {
            *row = array::from_fn(|column| (plane[column / 4] >> (column % 4 * 16)) as u16);
        }
        transpose_bits(&mut rows);
        for (column, group) in samples.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            for (row, sample) in rows.iter().zip(group) {
                *sample = row[column] as i16;
            }
        }
    }

    /// Replaces each value by the wrapping sum of `previous` and all values up to it, and
    /// returns the total.
    #[inline(always)]
    fn running_sum(self, mut previous: i16, values: &mut [i16]) -> i16 {
        for value in values {
            previous = previous.wrapping_add(*value);
            *value = previous;
        }
        previous
    }

    /// Sets each bit of `edges` that differs in `plane` from the bit before, and returns whether
    /// there is any. `before` is the word before the first.
    #[inline(always)]
    fn find_edges(self, mut before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool {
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
    #[inline(always)]
    fn fill_between_edges(self, mut level: u64, cells: &[u64], words: &mut Row) -> u64 {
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
    #[inline(always)]
    fn inner_code_bits(self, edges: &[u64]) -> u32 {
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
    #[inline(always)]
    fn bit_positions(self, words: &[u64], mut base: u16, out: &mut [u16]) -> usize {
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

    /// Writes the gamma code of each distance between neighbouring `ends`, but nothing for a
    /// distance of 0. Distances that do not fill a `RUN_BATCH` must be 0.
    #[inline(always)]
    fn put_runs(self, ends: &[u16], out: &mut BitWriter) {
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
pub(super) fn put_four_runs(codes: u64, width: u32, ends: &[u16], out: &mut BitWriter) {
    if width <= 56 {
        return out.put(codes, width);
    }
    for pair in ends.windows(2).filter(|pair| pair[0] != pair[1]) {
        put_run((pair[1] - pair[0]).into(), out);
    }
}

/// Transposes the 16 x 16 bits of each column, by swapping ever larger off-diagonal squares.
fn transpose_bits(rows: &mut [[u16; 16]; PLANES]) {
    for (size, mask) in [(1, 0x5555), (2, 0x3333), (4, 0x0F0F), (8, 0x00FF)] {
        swap_squares(rows, size, mask);
    }
}

/// One copy for all four sizes: unrolled, they would add a sixth to a player that only unpacks.
#[inline(never)]
fn swap_squares(rows: &mut [[u16; 16]; PLANES], size: usize, mask: u16) {
    let mut a = 0;
    while a + size < PLANES {
        let (upper, lower) = (rows[a], rows[a + size]);
        let swap: [u16; 16] = array::from_fn(|i| (upper[i] >> size ^ lower[i]) & mask);
        rows[a] = array::from_fn(|i| upper[i] ^ swap[i] << size);
        rows[a + size] = array::from_fn(|i| lower[i] ^ swap[i]);
        a = (a + size + 1) & !size;
    }
}
