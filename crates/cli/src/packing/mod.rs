//! An audio file becomes a `.bpk` stream.

pub mod audio;
mod kept;
mod pipeline;
