//! The stages of packing a stream. Every writer is made of these, and so writes the same bytes.
//!
//! 1. [`Loops`] sees each chunk in order, and gives the payload of one that is a repeat.
//! 2. A [`ChunkPacker`] gives the payload of any other. These may work in any order.
//! 3. A [`RecordWriter`] frames the payloads, in order.
//!
//! They are public so that the `bitpack` command can run the second on several threads. This is not a
//! stable interface, and it trusts its caller to give whole chunks of samples that fit the format.

use super::Error;
pub use super::container::writer::RecordWriter;
pub use super::samples::Frames;
pub use super::search::{ChunkPacker, Loops, Settings};

/// The first two stages, on one thread.
pub(super) struct Payloads {
    loops: Loops,
    chunks: ChunkPacker,
}

impl Payloads {
    /// For a stream of `frames`, if that is known.
    pub fn new(settings: Settings, frames: Option<u64>) -> Result<Self, Error> {
        Ok(Self {
            loops: Loops::new(settings, frames)?,
            chunks: ChunkPacker::new(settings, frames)?,
        })
    }

    /// The payload of the stream's next chunk. The first may start with `skip` zero bits.
    pub fn next(&mut self, frames: Frames, skip: u32) -> &[u8] {
        self.loops.repeat(frames).unwrap_or_else(|| self.chunks.pack(frames, skip))
    }
}
