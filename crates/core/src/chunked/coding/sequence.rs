//! Chunks in their order, which is what gives a repeat its anchor.

use super::chunk::{Chunk, Kind, Memory};
use super::excerpt::Excerpt;
use crate::chunked::ErrorKind;

/// Reads chunks of any kind, in order, from bytes that stay in memory.
#[derive(Default)]
pub struct Sequence<'a> {
    memory: Memory,
    pub anchor: Option<Anchor<'a>>,
}

pub struct Anchor<'a> {
    pub number: u64,
    pub chunk: Chunk<'a>,
}

impl<'a> Sequence<'a> {
    /// Reads the stream's chunk of that `number`.
    pub fn read(
        &mut self,
        number: u64,
        chunk: &mut Chunk<'a>,
        excerpt: Excerpt,
    ) -> Result<(), ErrorKind> {
        let Kind::Repeat(repeat) = chunk.kind else {
            self.anchor = Some(Anchor { number, chunk: *chunk });
            return chunk.read(&mut self.memory, excerpt);
        };
        let anchor =
            self.anchor.as_ref().filter(|anchor| Some(anchor.number) == repeat.anchor(number));
        let anchor = anchor.ok_or(ErrorKind::OutOfOrder)?.chunk;
        repeat.read(chunk.format.channels(), excerpt, &mut |excerpt| {
            let mut from_its_start = anchor;
            from_its_start.read(&mut self.memory, excerpt)
        })
    }
}
