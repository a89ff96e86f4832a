//! The encoder's choices: levels, stereo coding, block lengths, predictors and coders. Nothing
//! here is part of the format, so all of it may change from one release to the next.
//!
//! From the outside in: `chunk` tries ways of packing, `pairs` takes channels through `widening` and
//! `levels`, `blocks` fits predictors with help from `smooth`, and `coders` prices the residuals. The
//! best effort has `best` in place of `blocks`.

mod best;
mod blocks;
mod chunk;
mod coders;
mod estimate;
mod levels;
mod pairs;
mod smooth;
mod widening;

pub use best::Loops;
pub use chunk::ChunkPacker;

use super::{DEFAULT_VERSION, Format, LATEST_VERSION};
use crate::CodePath;

/// What is packed, and how.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The shape of the audio.
    pub format: Format,
    /// How hard to try.
    pub effort: Effort,
    /// The kernels.
    pub path: CodePath,
}

/// How hard packing tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Differences only, in blocks of one length.
    Fast,
    /// Linear prediction, in blocks of the lengths that suit the audio.
    #[default]
    Default,
    /// Long filters, loops and a finer code for residuals, in version 2 of the format. It is never
    /// larger than the other efforts, and packs 15 to 45 times slower than the default: up to 120
    /// on rare signals.
    Best,
}

impl Settings {
    /// The earliest version of the format that can hold the result.
    pub fn version(self) -> u8 {
        let needs_more = self.effort == Effort::Best || self.format.depth().bits() == 32;
        if needs_more { LATEST_VERSION } else { DEFAULT_VERSION }
    }
}
