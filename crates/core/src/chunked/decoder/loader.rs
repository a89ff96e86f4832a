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

/// What a search for a chunk has come to.
pub struct Landing {
    pub chunk: Result<Found, Error>,
    /// Where reading can go on from: after the chunk, or shortly before the damage.
    pub next: Cursor,
}

impl Landing {
    pub fn is_past_end(&self) -> bool {
        self.chunk.is_err_and(|error| error.kind == ErrorKind::OutOfRange)
    }
}

impl Loader<'_> {
    /// Unpacks the chunk that holds `frame`. Past the end, it leaves `chunks` as they were.
    #[inline(never)]
    pub fn load(&mut self, frame: u64) -> Landing {
        let mut landing = self.find(frame);
        if landing.is_past_end() {
            return landing;
        }
        self.chunks.anchor = None;
        if let Ok(found) = landing.chunk {
            landing.chunk = self.load_anchor(&found).and_then(|()| self.unpack(found));
            return landing;
        }
        // Reading will go on at the next intact record. If that is a repeat, only now can its anchor be had.
        let (least, mut budget) =
            (Totals { frames: frame, metadata_bytes: 0 }, SearchBudget::default());
        if let Some(next) = self.stream.next_intact(landing.next.byte, least, &mut budget) {
            self.load_anchor(&next).ok();
        }
        landing
    }

    fn find(&mut self, frame: u64) -> Landing {
        let mut finder = ChunkFinder::new(self.guide.place_before(&mut self.stream, frame));
        let chunk = finder.find(&mut self.stream, frame);
        if let Ok(found) = &chunk {
            self.guide.note(found.start());
        }
        Landing { chunk, next: finder.next }
    }

    /// If the record that has just been verified is a repeat, unpacks its anchor, and comes back to it.
    fn load_anchor(&mut self, found: &Found) -> Result<(), Error> {
        let (header, record) = (self.stream.header, &found.record);
        let Some(anchor) = self.chunks.anchor_of(header, record, self.stream.payload(found)) else {
            return Ok(());
        };
        // If the anchor is lost, the repeat will give an error of its own.
        self.find(anchor * CHUNK_FRAMES as u64).chunk.and_then(|anchor| self.unpack(anchor)).ok();
        self.stream.verify(found).map_err(|kind| kind.at(chunk_of(record.start.frames)))
    }

    /// Unpacks the chunk that has just been verified.
    fn unpack(&mut self, found: Found) -> Result<Found, Error> {
        self.chunks.unpack(self.stream.header, &found.record, self.stream.payload(&found))?;
        Ok(found)
    }
}
