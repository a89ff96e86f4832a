//! A `.bpk` stream becomes a file again.

pub mod compare;
mod losses;
pub mod packed;
pub mod restore;
mod surroundings;
mod writer;
