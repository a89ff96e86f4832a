//! Finds chunks in a stream that may be damaged, by hopping from record to record.

use super::record::{Totals, chunk_of};
use super::scan::{Cursor, Found, Scanner, SearchBudget};
use crate::chunked::{Error, ErrorKind};

/// A chunk that is out of place may follow this many later ones, and still be found.
const MOST_OVERTAKING: u32 = 3;

/// Only moves forward from find to find, so any number of finds take time linear in the stream.
pub struct ChunkFinder {
    /// Where the next record should start. After an error for damage, it is shortly before that.
    pub next: Cursor,
    /// Where to search from if the next record is wrong: the last one that was hopped over unverified,
    /// since its size may be the fault.
    doubted: Cursor,
    budget: SearchBudget,
}

impl ChunkFinder {
    pub fn new(start: Cursor) -> Self {
        Self { next: start, doubted: start, budget: SearchBudget::default() }
    }

    /// Finds the intact chunk that holds `frame`. It hops by the records' sizes for as long as each starts
    /// where the one before ended, and trusts only checksums where they do not.
    pub fn find(&mut self, stream: &mut Scanner, frame: u64) -> Result<Found, Error> {
        let (mut fault, mut before_fault, mut overtaking) = (ErrorKind::OutOfOrder, self.next, 0);
        while overtaking <= MOST_OVERTAKING {
            // 1. Hop to the record that should hold `frame`.
            let found = match self.hop(stream, frame) {
                Ok(found) => found,
                // 2. If that fails, search for an intact one, from the last record whose size was taken on trust.
                // The fault to report is the last one before the search has passed `frame`.
                Err(kind) => {
                    if overtaking == 0 {
                        (fault, before_fault) = (kind, self.doubted);
                    }
                    let next =
                        stream.next_intact(self.doubted.byte, Totals::default(), &mut self.budget);
                    let Some(next) = next else { break };
                    next
                }
            };

            // 3. Its checksum is good, so no search need go back before its end. Stop if it settles the matter.
            (self.next, self.doubted) = (found.end(), found.end());
            let record = &found.record;
            if record.holds(frame) {
                return Ok(found);
            } else if record.last && frame >= record.end.frames {
                return Err(ErrorKind::OutOfRange.into());
            }

            // 4. Go on, even past a few later records, since the chunk may be out of place.
            overtaking += u32::from(record.start.frames > frame);
        }

        // 5. It is lost. Go back to the fault, so that the next find can still have the chunks after that.
        self.next = before_fault;
        Err(fault.at(chunk_of(frame)))
    }

    /// Moves to the first record that ends after `frame` or ends the stream, and verifies it.
    fn hop(&mut self, stream: &mut Scanner, frame: u64) -> Result<Found, ErrorKind> {
        loop {
            let found = stream.next_head(self.next)?;
            if found.record.end.frames > frame || found.record.last {
                return stream.verify(&found).map(|()| found);
            }
            (self.doubted, self.next) = (self.next, found.end());
        }
    }
}
