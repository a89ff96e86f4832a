//! The fields of a chunk's payload, as docs/chunked-format.md gives them. Each module writes and
//! reads its own, and none makes a choice.
//!
//! From the outside in: `chunk`, `pair`, `levels`, `block`, and then `predictor` and `rice`. Version 2
//! adds `sequence` and `repeat` around a chunk, `widening` and `gain` after a pair, and `span`,
//! `residuals` and `bell` in place of blocks.

pub mod bell;
pub mod block;
pub mod chunk;
pub mod excerpt;
pub mod gain;
pub mod levels;
pub mod pair;
pub mod predictor;
pub mod repeat;
pub mod residuals;
pub mod rice;
pub mod sequence;
pub mod span;
pub mod widening;

/// The most values in a block, and in a piece of a stretch.
pub const MAX_BLOCK: usize = 4096;
