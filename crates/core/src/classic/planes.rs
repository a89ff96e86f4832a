//! Step 3: plane `p` holds bit `p` of every sample.
//!
//! The split does steps 1 and 2 on its way. Gray coding only XORs each bit with the one above it, so it
//! is done on planes, 64 samples to a word, and one split can serve both the plain and the Gray option.
//!
//! Samples are split a tile at a time, so the working set stays in the first-level cache and
//! nothing is allocated.

use super::Options;
pub(super) use crate::kernels::format::tiles::{join, split, to_gray};
use crate::kernels::{self, STRIP_SAMPLES, Strip, TILE_SAMPLES};

/// The bit planes of a stream, least significant first.
pub const PLANES: usize = kernels::PLANES;

/// How a plane is stored. The values are the stream's two-bit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaneKind {
    /// Every bit is 0.
    Zeros = 0,
    /// Every bit is 1.
    Ones = 1,
    /// One bit per sample.
    Literal = 2,
    /// The first bit, then the length of each run.
    Runs = 3,
}

impl PlaneKind {
    pub(super) const CODE_BITS: u32 = 2;

    pub(super) fn from_code(code: u32) -> Self {
        match code {
            0 => Self::Zeros,
            1 => Self::Ones,
            2 => Self::Literal,
            _ => Self::Runs,
        }
    }
}

/// One plane of a packed stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane {
    /// How it is stored.
    pub kind: PlaneKind,
    /// What it costs, with its two-bit code.
    pub bit_len: u32,
}

impl Plane {
    pub(super) const EMPTY: Self = Self { kind: PlaneKind::Zeros, bit_len: PlaneKind::CODE_BITS };
}

pub(super) fn bit_len(planes: &[Plane; PLANES]) -> u32 {
    planes.iter().map(|plane| plane.bit_len).sum()
}

/// The first of `candidates` whose planes take the fewest bits, and those planes.
pub(super) fn smallest(
    candidates: &[Options],
    measure: impl Fn(Options) -> [Plane; PLANES],
) -> (Options, [Plane; PLANES]) {
    let (mut best, mut fewest_bits) = ((Options::default(), [Plane::EMPTY; _]), u32::MAX);
    for &options in candidates {
        let planes = measure(options);
        let bits = bit_len(&planes);
        if bits < fewest_bits {
            (best, fewest_bits) = ((options, planes), bits);
        }
    }
    best
}

/// Lends `work` a tile for a stream of `sample_count`. Most real waves fit one strip, and take
/// less time to code than a full tile takes to clear.
#[inline(always)]
pub(super) fn with_tile<R>(sample_count: usize, work: impl FnOnce(&mut [Strip]) -> R) -> R {
    const EMPTY: Strip = [[0; _]; _];
    let tile: &mut [Strip] = if sample_count <= STRIP_SAMPLES {
        &mut [EMPTY]
    } else {
        &mut [EMPTY; TILE_SAMPLES / STRIP_SAMPLES]
    };
    work(tile)
}
