//! What each kernel does, in plain Rust.

pub mod matrix;
pub mod planes;
pub mod predict;
pub mod rice;
pub mod runs;
