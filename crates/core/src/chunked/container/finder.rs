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
            let found = match self.hop(stream, frame) {
                Ok(found) => found,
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
            (self.next, self.doubted) = (found.end(), found.end());
            let record = &found.record;
            if record.holds(frame) {
                return Ok(found);
            } else if record.last && frame >= record.end.frames {
                return Err(ErrorKind::OutOfRange.into());
            }
            overtaking += u32::from(record.start.frames > frame);
        }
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
