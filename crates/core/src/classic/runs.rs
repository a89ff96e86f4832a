//! Step 4: a plane as its first bit, then the length of each run in Elias gamma.

use super::Error;
use super::planes::{Plane, PlaneKind};
use crate::bits::{BitReader, BitWriter};
use crate::codes::put_gamma;
use crate::kernels::format::edges::read_run;
pub(super) use crate::kernels::format::edges::{Counts, Edges, count_runs, read_runs};

/// The cheapest way to store a plane whose edges have been counted. Runs win a tie with the literal.
#[inline(always)]
pub(super) fn cheapest(edges: &Edges) -> Plane {
    let (kind, body_bits) = if edges.run_start == 0 {
        (PlaneKind::from_code(edges.last_word as u32 & 1), 0)
    } else {
        let last_run_bits = 2 * ((edges.samples_seen - edges.run_start) | 1).ilog2() + 1;
        let run_bits = 1 + edges.code_bits + last_run_bits;
        if run_bits <= edges.samples_seen {
            (PlaneKind::Runs, run_bits)
        } else {
            (PlaneKind::Literal, edges.samples_seen)
        }
    };
    Plane { kind, bit_len: PlaneKind::CODE_BITS + body_bits }
}

/// Writes the run that is still open.
pub(super) fn finish(edges: &Edges, out: &mut BitWriter) {
    put_gamma(edges.samples_seen - edges.run_start, out);
}

/// Steps over the runs of `samples`, in time proportional to their codes.
pub(super) fn skip(input: &mut BitReader, mut samples: usize) -> Result<(), Error> {
    while samples > 0 {
        samples -= read_run(input, samples).ok_or(Error::Damaged)?;
    }
    Ok(())
}
