//! What a reader wants of a chunk.

use core::ops::Range;

use crate::chunked::samples::Target;

/// Which frames of a chunk are wanted, and where they go.
pub struct Excerpt<'a, 'b> {
    pub frames: Range<usize>,
    pub out: &'a mut Target<'b>,
    /// The frame of `out` that takes the first.
    pub out_frame: usize,
}

impl<'a, 'b> Excerpt<'a, 'b> {
    /// All of a chunk of `frames`, to the start of `out`.
    pub fn whole(frames: usize, out: &'a mut Target<'b>) -> Self {
        Self { frames: 0..frames, out, out_frame: 0 }
    }
}
