//! Packs a chunk in each way that may pay, and keeps the shortest.

use alloc::vec::Vec;
use core::mem;

use super::pairs::{Findings, PairWriter, Way};
use super::{Effort, Settings};
use crate::bits::BitWriter;
use crate::chunked::Error;
use crate::chunked::coding::MAX_BLOCK;
use crate::chunked::container::record::max_chunk_payload;
use crate::chunked::format::longest_chunk;
use crate::chunked::samples::Frames;
use crate::memory::Heap;

/// Packs chunks, each without regard to any other.
pub struct ChunkPacker {
    settings: Settings,
    pairs: PairWriter,
    /// The shortest payload so far, and its length.
    shortest: Vec<u8>,
    len: usize,
    /// Where the best effort tries further ways.
    trial: Vec<u8>,
}

impl ChunkPacker {
    /// For a stream of `frames`, if that is known.
    pub fn new(settings: Settings, frames: Option<u64>) -> Result<Self, Error> {
        let (frames, mut heap) = (longest_chunk(frames), Heap::default());
        // One more, for the bits that are skipped.
        let room = max_chunk_payload(settings.format, frames) + 1;
        let packer = Self {
            settings,
            pairs: PairWriter::new(&mut heap, settings, frames),
            shortest: heap.zeroed(room),
            len: 0,
            trial: heap.zeroed(if settings.effort == Effort::Best { room } else { 0 }),
        };
        heap.finish()?;
        Ok(packer)
    }

    /// The payload of a chunk, after `skip` zero bits.
    pub fn pack(&mut self, frames: Frames, skip: u32) -> &[u8] {
        let Settings { format, effort, .. } = self.settings;
        self.write(
            frames,
            skip,
            if effort == Effort::Fast { Way::QuickBlocks } else { Way::Blocks },
        );
        // Choices rest on estimates. If they lose to raw samples, those are written instead.
        let raw_block_heads = 2 * format.channels() * frames.len.div_ceil(MAX_BLOCK);
        if self.len > frames.len * format.frame_bytes() + raw_block_heads {
            self.write(frames, skip, Way::RawBlocks);
        }
        if effort == Effort::Best {
            // On odd signals even the fast effort can win, and it takes next to no time.
            self.try_way(frames, skip, Way::QuickBlocks);
            let Findings { has_loop, is_transformed } = self.try_way(frames, skip, Way::Spans);
            if has_loop && is_transformed {
                self.try_way(frames, skip, Way::PlainSpans);
            }
        }
        &self.shortest[..self.len]
    }

    fn write(&mut self, frames: Frames, skip: u32, way: Way) {
        let mut out = BitWriter::new(&mut self.shortest, skip);
        self.pairs.write(frames, way, &mut out);
        self.len = out.byte_len();
    }

    /// Keeps that way if it is shorter.
    fn try_way(&mut self, frames: Frames, skip: u32, way: Way) -> Findings {
        let mut out = BitWriter::new(&mut self.trial, skip);
        let findings = self.pairs.write(frames, way, &mut out);
        if out.byte_len() < self.len {
            self.len = out.byte_len();
            mem::swap(&mut self.shortest, &mut self.trial);
        }
        findings
    }
}
