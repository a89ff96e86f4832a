//! A plane of bits to the lengths of its runs in Elias gamma, and back, a tile at a time.
//!
//! An *edge* is a sample whose bit differs from the one before. All three directions (cost,
//! write, read) work on words of edges, and carry the open run from tile to tile.

use core::hint::select_unpredictable;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::tiles::ParkedRow;
use crate::bits::{BitReader, BitWriter};
use crate::codes::{put_gamma, ungamma};
use crate::{CodePath, PLANES, RUN_BATCH, Row, STRIP_SAMPLES, Strip, TILE_SAMPLES};

/// How far the edges of one plane have been followed.
#[derive(Clone, Copy, Debug)]
pub struct Edges {
    pub last_word: u64,
    pub samples_seen: u32,
    /// Where the open run began.
    pub run_start: u32,
    /// The width of the codes of the closed runs, while counting.
    pub code_bits: u32,
}

/// Working memory for writing runs.
#[derive(Debug)]
pub struct Scratch<'a> {
    pub row: Row,
    /// Room for the position of each edge of a row.
    pub ends: &'a mut [u16],
}

/// The planes of a stream that is being measured.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub planes: [Edges; PLANES],
    /// The least that they take in all.
    pub bits: u32,
}

/// Adds up for each plane what `Edges::write` would write of the next `len` samples. A plane that is
/// already past `most_bits` stays where it is, and so do all once they are past the `budget`.
pub fn count_runs(
    path: CodePath,
    tile: &[Strip],
    len: usize,
    most_bits: u32,
    budget: u32,
    Counts { planes, bits }: &mut Counts,
) {
    path.optimized(
        #[inline(always)]
        || {
            let (mut scratch, mut total) = (Row::default(), *bits);
            for (plane, edges) in planes.iter_mut().enumerate() {
                let before = edges.code_bits;
                if before > most_bits || total > budget {
                    edges.samples_seen += len as u32;
                } else {
                    edges.count(path, tile, plane, len, &mut scratch);
                    total += edges.code_bits.min(most_bits) - before;
                }
            }
            *bits = total;
        },
    );
}

impl Edges {
    pub const START: Self = Self { last_word: 0, samples_seen: 0, run_start: 0, code_bits: 0 };

    /// Takes the next `len` samples. Returns their edges, in whole strips, and the index of the
    /// first sample. A row without edges gives no words.
    #[inline(always)]
    fn next<'a>(
        &mut self,
        path: CodePath,
        tile: &[Strip],
        plane: usize,
        len: usize,
        edges: &'a mut Row,
    ) -> (&'a [u64], u32) {
        let base = self.samples_seen;
        let before = if base == 0 { tile[0][plane][0] << 63 } else { self.last_word };
        let any = path.find_edges(before, tile, plane, edges);
        [.., self.last_word] = tile[tile.len() - 1][plane];
        self.samples_seen += len as u32;
        (if any { &edges[..tile.len() * STRIP_SAMPLES / 64] } else { &[] }, base)
    }

    /// Adds up what `write` would write, without visiting each run.
    #[inline(always)]
    fn count(
        &mut self,
        path: CodePath,
        tile: &[Strip],
        plane: usize,
        len: usize,
        scratch: &mut Row,
    ) {
        let (words, base) = self.next(path, tile, plane, len, scratch);
        if words.is_empty() {
            return;
        }
        // A code has 1 bit, and 2 more for each power of two above 1 that its run reaches. What
        // the kernel leaves is those 2s for the runs that each word's first edge closes.
        let used = &words[..len.div_ceil(64)];
        let (mut open, mut powers) = (base - self.run_start, 31 * used.len() as u32);
        for &edges in used {
            let run = open + edges.trailing_zeros();
            powers -= select_unpredictable(edges == 0, 1, run).leading_zeros();
            open = select_unpredictable(edges == 0, run, edges.leading_zeros() + 1);
        }
        self.run_start = base + 64 * used.len() as u32 - open;
        self.code_bits += path.inner_code_bits(words) + 2 * powers;
    }

    /// Writes the runs that end within the next `len` samples.
    pub fn write(
        &mut self,
        path: CodePath,
        tile: &[Strip],
        plane: usize,
        len: usize,
        Scratch { row: edges, ends }: &mut Scratch,
        out: &mut BitWriter,
    ) {
        let (words, base) = self.next(path, tile, plane, len, edges);
        if base == 0 {
            out.put(tile[0][plane][0] & 1, 1);
        }
        let count = path.bit_positions(words, 0, ends);
        if let Some(&last) = ends[..count].last() {
            put_gamma(base + u32::from(ends[0]) - self.run_start, out);
            self.run_start = base + u32::from(last);
            ends[count..][..RUN_BATCH].fill(last);
            path.put_runs(&ends[..count + RUN_BATCH - 1], out);
        }
    }
}

/// The most stream bits that are looked up at once.
const LOOKUP_BITS: u32 = 11;
/// The lookups that a refill lasts for, after the one that it overlaps.
const STEPS: u32 = 55 / LOOKUP_BITS - 1;

/// For each value of the next stream bits, the whole codes at their start: their width in bits 0 to 5,
/// the sum of their runs in bits 6 to 11, and above that a mask of where each run begins.
static RUN_TABLE: [u32; 1 << LOOKUP_BITS] = run_table();

const fn run_table() -> [u32; 1 << LOOKUP_BITS] {
    let mut table = [0; 1 << LOOKUP_BITS];
    let mut bits = 0;
    while bits < table.len() {
        let (mut used, mut samples, mut starts) = (0, 0, 0);
        while let Some((run, width)) = ungamma(bits as u64 >> used) {
            if used + width > LOOKUP_BITS || samples >= 20 {
                break;
            }
            starts |= 1 << samples;
            samples += run;
            used += width;
        }
        table[bits] = used + (samples << 6) + (starts << 12);
        bits += 1;
    }
    table
}

/// Where the rows of a plane go: its row of each full tile waits in that tile's samples.
#[derive(Debug)]
pub struct Parking<'a> {
    pub plane: usize,
    pub full_tiles: &'a mut [[i16; TILE_SAMPLES]],
    pub last_tile: &'a mut [Strip],
}

/// Reads a plane of `samples` that starts with bit `first`. `None` if its runs do not add up.
pub fn read_runs(
    path: CodePath,
    first: u32,
    samples: usize,
    input: &mut BitReader,
    parking: Parking,
) -> Option<()> {
    // Handed in, the table is up to 3% quicker than as a constant. As an array, it needs no bounds check.
    let table = &RUN_TABLE;
    path.optimized(
        #[inline(always)]
        || {
            // The first run begins with an edge like any other, so start from the opposite bit.
            let (mut level, mut left, mut overhang) =
                (u64::from(first).wrapping_sub(1), samples, 0);
            let (mut local, mut tiles, mut row) =
                (*input, parking.full_tiles.iter_mut(), Row::default());
            loop {
                let (len, mut cells) = (left.min(TILE_SAMPLES), [0; _]);
                overhang = read_edges(table, &mut local, overhang, left, &mut cells)? - len;
                let cells = cells.get(..len.next_multiple_of(STRIP_SAMPLES) / 32)?;
                level = path.fill_between_edges(level, cells, &mut row);
                left -= len;
                let Some(tile) = tiles.next() else { break };
                *cast_slice_mut::<_, ParkedRow>(tile).get_mut(parking.plane)? = cast(row);
            }
            for (strip, words) in parking.last_tile.iter_mut().zip(row.as_chunks().0) {
                *strip.get_mut(parking.plane)? = *words;
            }
            *input = local;
            Some(())
        },
    )
}

/// Marks the runs that begin in the next tile of `left` samples, from sample `at` on, and returns
/// where the last ends. Cell `i` takes masks that begin in samples `32 * i..32 * (i + 1)`; its upper
/// half overlaps the next cell.
#[inline(always)]
fn read_edges(
    table: &[u32; 1 << LOOKUP_BITS],
    input: &mut BitReader,
    mut at: usize,
    left: usize,
    cells: &mut [u64; TILE_SAMPLES / 32],
) -> Option<usize> {
    // Each lookup waits for the one before. `bits` is kept as an offset in bytes, since some
    // processors take a cycle to scale an index.
    let (table, peek) = (cast_slice::<_, u8>(table), |input: &BitReader| input.peek() << 2);
    let (len, mask) = (left.min(TILE_SAMPLES), table.len() - 4);
    let mut bits = peek(input);
    while at < len {
        for step in 1..=STEPS {
            let entry = u32::from_ne_bytes(*table.get(bits as usize & mask..)?.first_chunk()?);
            let (used, samples) = (entry & 63, (entry >> 6 & 63) as usize);
            if samples.wrapping_sub(1) >= len - at {
                // A long code, or codes that may belong to the next tile or plane.
                while at < len {
                    cells[at / 32] |= 1 << (at % 32);
                    at += read_run(input, left - at)?;
                    if samples == 0 {
                        break;
                    }
                }
                bits = peek(input);
                break;
            }
            cells[at / 32 % cells.len()] |= u64::from(entry >> 12) << (at % 32);
            at += samples;
            // The last step's refill does not wait for its own lookup.
            bits = if step == STEPS { peek(input) } else { bits } >> used;
            input.skip(used);
        }
    }
    Some(at)
}

/// Reads a run of at most `most`.
#[inline(always)]
pub fn read_run(input: &mut BitReader, most: usize) -> Option<usize> {
    let (run, width) = ungamma(input.peek()).filter(|&(run, _)| run as usize <= most)?;
    input.skip(width);
    Some(run as usize)
}
