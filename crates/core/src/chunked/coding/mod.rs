//! The fields of a chunk's payload, as docs/chunked-format.md gives them. Each module writes and
//! reads its own, and none makes a choice.
//!
//! From the outside in: `chunk`; then `levels` and `block`; then `predictor` and `rice`.
//! Version 2 adds `repeat`, `widening` and `gain` beside `chunk`, and `span`, `residuals` and `bell` beside
//! `block`.

pub mod bell;
pub mod block;
pub mod chunk;
pub mod gain;
pub mod levels;
pub mod predictor;
pub mod repeat;
pub mod residuals;
pub mod rice;
pub mod span;
pub mod widening;
