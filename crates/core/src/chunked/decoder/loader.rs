//! Finds and unpacks the chunk that a seek asks for.

use super::chunks::Chunks;
use crate::chunked::container::finder::ChunkFinder;
use crate::chunked::container::guide::Guide;
use crate::chunked::container::record::{Totals, chunk_of};
use crate::chunked::container::scan::{Cursor, Found, Scanner, SearchBudget};
use crate::chunked::{CHUNK_FRAMES, Error, ErrorKind};

pub struct Loader<'a> {
    pub stream: Scanner<'a>,
    pub guide: &'a mut Guide,
    pub chunks: &'a mut Chunks,
}

/// Where a seek has come to.
pub enum Landing {
    /// In this chunk, which is intact.
    InChunk(Found),
    /// In a chunk that is lost. The search for the next intact record can start from `next`.
    InDamage {
        error: Error,
        next: Cursor,
    },
    /// Exactly at the end of the audio.
    AtEnd,
    PastEnd,
}

impl Loader<'_> {
    /// Unpacks the chunk that holds `frame`. At the end or past it, it leaves `chunks` as they were.
    pub fn load(&mut self, frame: u64) -> Landing {
        match self.find(frame) {
            Landing::InChunk(found) => {
                self.chunks.anchor = None;
                match self.load_anchor(&found).and_then(|()| self.unpack(&found)) {
                    Ok(()) => Landing::InChunk(found),
                    Err(error) => Landing::InDamage { error, next: found.end() },
                }
            }
            damage @ Landing::InDamage { next, .. } => {
                self.chunks.anchor = None;
                // Reading will go on at the next intact chunk. If that is a repeat, only now can its anchor be had.
                if let Some(chunk) = self.next_intact_chunk(next.byte, frame) {
                    self.load_anchor(&chunk).ok();
                }
                damage
            }
            end @ (Landing::AtEnd | Landing::PastEnd) => end,
        }
    }

    /// Finds and verifies the chunk that holds `frame`.
    fn find(&mut self, frame: u64) -> Landing {
        let mut finder = ChunkFinder::new(self.guide.place_before(&mut self.stream, frame));
        match finder.find(&mut self.stream, frame) {
            Ok(found) => {
                self.guide.note(found.start());
                Landing::InChunk(found)
            }
            Err(error) if error.kind == ErrorKind::OutOfRange => {
                let length = finder.next.totals.frames;
                if frame == length { Landing::AtEnd } else { Landing::PastEnd }
            }
            Err(error) => Landing::InDamage { error, next: finder.next },
        }
    }

    /// The first from `byte` on that starts at `frame` or later. Pieces of metadata may come before it.
    fn next_intact_chunk(&mut self, byte: u64, frame: u64) -> Option<Found> {
        let mut next = Cursor { byte, totals: Totals { frames: frame, metadata_bytes: 0 } };
        let mut budget = SearchBudget::default();
        loop {
            let found = self.stream.next_intact(next.byte, next.totals, &mut budget)?;
            if found.record.frames() > 0 {
                return Some(found);
            }
            if found.record.last || Some(found.record.end.frames) == self.stream.header.frames {
                return None;
            }
            next = found.end();
        }
    }

    /// If the record that has just been verified is a repeat, unpacks its anchor, and comes back to it.
    fn load_anchor(&mut self, found: &Found) -> Result<(), Error> {
        let header = self.stream.header;
        let payload = self.stream.payload(found);
        let Some(number) = self.chunks.anchor_of(header, &found.record, payload) else {
            return Ok(());
        };
        // If the anchor is lost, the repeat will give an error of its own.
        if let Landing::InChunk(anchor) = self.find(number * CHUNK_FRAMES as u64) {
            self.unpack(&anchor).ok();
        }
        self.stream.verify(found).map_err(|kind| kind.at(chunk_of(found.record.start.frames)))
    }

    /// Unpacks the chunk that has just been verified.
    fn unpack(&mut self, found: &Found) -> Result<(), Error> {
        self.chunks.unpack(self.stream.header, &found.record, self.stream.payload(found))
    }
}
