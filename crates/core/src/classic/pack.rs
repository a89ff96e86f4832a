//! Packing: one pass to cost each plane, and one to write them all at their known offsets.

use super::runs::{self, Counts, Edges};
use super::{Options, PLANES, Plane, PlaneKind, planes};
use crate::CodePath;
use crate::bits::BitWriter;
use crate::kernels::format::edges::Scratch;
use crate::kernels::format::tiles::put_plane;
use crate::kernels::{POSITIONS_SLACK, Row, STRIP_SAMPLES, Strip, TILE_SAMPLES};

/// The first of `candidates` that packs smallest, and the cheapest way to store each plane under it. If none
/// fits the `budget` of bits, the planes are wrong, and show only that they are over it.
pub(super) fn measure(
    path: CodePath,
    samples: &[i16],
    candidates: &[Options],
    budget: u32,
) -> (Options, [Plane; PLANES]) {
    const UNSEEN: Counts = Counts { planes: [Edges::START; _], bits: 0 };
    let count_runs = |tile: &[Strip], len: usize, budget: u32, counts: &mut Counts| {
        runs::count_runs(path, tile, len, samples.len() as u32, budget, counts)
    };
    let cheapest = |counts: &Counts| counts.planes.each_ref().map(runs::cheapest);
    // Clearing counters for all four would be a tenth of the work on a short wave.
    if let &[options] = candidates {
        let mut counts = UNSEEN;
        for_each_tile(path, samples, candidates, &mut |_, tile, len| {
            count_runs(tile, len, budget, &mut counts)
        });
        return (options, cheapest(&counts));
    }
    let (mut counts, mut budget) = ([UNSEEN; 4], budget);
    let mut measured = [[Plane::EMPTY; PLANES]; 4];
    for_each_tile(path, samples, candidates, &mut |options, tile, len| {
        let own = options.flags() as usize;
        count_runs(tile, len, budget, &mut counts[own]);
        if counts[own].planes[0].samples_seen as usize == samples.len() {
            measured[own] = cheapest(&counts[own]);
            budget = budget.min(planes::bit_len(&measured[own]));
        }
    });
    planes::smallest(candidates, |options| measured[options.flags() as usize])
}

/// Writes the `planes` that `measure` gave, to exactly the bytes that they take.
pub(super) fn write(
    path: CodePath,
    samples: &[i16],
    options: Options,
    planes: &[Plane; PLANES],
    out: &mut [u8],
) {
    out[out.len() - 1] = 0;
    let (mut writers, mut edges) = (plane_writers(planes, out), [Edges::START; PLANES]);
    let ends: &mut [u16] = if samples.len() <= STRIP_SAMPLES {
        &mut [0; STRIP_SAMPLES + POSITIONS_SLACK]
    } else {
        &mut [0; TILE_SAMPLES + POSITIONS_SLACK]
    };
    let mut scratch = Scratch { row: Row::default(), ends };
    for_each_tile(path, samples, &[options], &mut |_, tile, len| {
        for (plane, writer) in writers.iter_mut().enumerate() {
            match planes[plane].kind {
                PlaneKind::Zeros | PlaneKind::Ones => {}
                PlaneKind::Literal => put_plane(tile, plane, len, &mut scratch.row, writer),
                PlaneKind::Runs => edges[plane].write(path, tile, plane, len, &mut scratch, writer),
            }
        }
    });

    // A plane's last bits share their byte with the next plane, so they are added at the end.
    let mut last_bits = [0; PLANES];
    for (plane, writer) in writers.iter_mut().enumerate() {
        if planes[plane].kind == PlaneKind::Runs {
            runs::finish(&edges[plane], writer);
        }
        last_bits[plane] = writer.partial_byte();
    }
    let mut end = 0;
    for (plane, bits) in planes.iter().zip(last_bits) {
        end += plane.bit_len;
        if let Some(shared) = out.get_mut(end as usize / 8) {
            *shared |= bits;
        }
    }
}

/// A writer for each plane, after its code. Each owns the bytes that its plane completes.
fn plane_writers<'a>(planes: &[Plane; PLANES], mut out: &'a mut [u8]) -> [BitWriter<'a>; PLANES] {
    let (mut writers, mut start) = (<[BitWriter; PLANES]>::default(), 0);
    for (plane, writer) in planes.iter().zip(&mut writers) {
        let end = start + plane.bit_len;
        let owned;
        (owned, out) = out.split_at_mut((end / 8 - start / 8) as usize);
        *writer = BitWriter::new(owned, start % 8);
        writer.put(plane.kind as u64, PlaneKind::CODE_BITS);
        start = end;
    }
    writers
}

/// Runs steps 1 to 3, and shows `visit` each tile and its sample count under each of `wanted`.
fn for_each_tile(
    path: CodePath,
    samples: &[i16],
    wanted: &[Options],
    visit: &mut dyn FnMut(Options, &[Strip], usize),
) {
    let wanted = wanted.iter().fold(0, |set, options| set | 1 << options.flags());
    let is_wanted = |delta: bool, gray: bool| wanted >> Options { delta, gray }.flags() & 1 != 0;
    planes::with_tile(samples.len(), |tile| {
        let mut previous = 0;
        for piece in samples.chunks(TILE_SAMPLES) {
            let tile = &mut tile[..piece.len().div_ceil(STRIP_SAMPLES)];
            // Delta coding usually wins, and then lowers the budget for the rest.
            for delta in [true, false] {
                let (plain, gray) = (is_wanted(delta, false), is_wanted(delta, true));
                if plain || gray {
                    planes::split(path, delta.then_some(previous), !plain, piece, tile);
                    visit(Options { delta, gray: !plain }, tile, piece.len());
                }
                if plain && gray {
                    planes::to_gray(path, tile);
                    visit(Options { delta, gray }, tile, piece.len());
                }
            }
            previous = piece[piece.len() - 1];
        }
    });
}
