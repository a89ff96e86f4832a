//! A `.bpk` stream becomes a file again.

pub mod packed;
pub mod restore;
mod surroundings;
pub mod target;
