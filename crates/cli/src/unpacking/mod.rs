//! A `.bpk` stream becomes a file again.

pub mod packed;
pub mod restore;
