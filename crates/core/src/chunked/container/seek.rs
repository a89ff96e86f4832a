//! Finds chunks in a stream that is all in memory, and may be damaged.

use super::record::{Record, SearchBudget, Totals, chunk_of};
use crate::chunked::{Error, ErrorKind, Header};

/// A chunk that is out of place may follow this many later ones, and still be found.
const MOST_OVERTAKING: u32 = 3;

/// Only ever moves forward, so any number of finds take time linear in the stream.
pub struct Seeker<'a> {
    header: Header,
    bytes: &'a [u8],
    /// Where the next record should start, and the totals that it should start from.
    byte: usize,
    totals: Totals,
    /// Where to search from if that record is wrong: the last one that was hopped over unverified,
    /// since its size may be the fault.
    doubted: usize,
    budget: SearchBudget,
}

/// An intact chunk.
pub struct Found<'a> {
    pub record: Record,
    pub payload: &'a [u8],
}

impl<'a> Seeker<'a> {
    pub fn new(header: Header, bytes: &'a [u8]) -> Self {
        let (byte, totals, budget) = (header.byte_len, Totals::default(), SearchBudget::FULL);
        Self { header, bytes, byte, totals, doubted: byte, budget }
    }

    /// Finds the chunk that holds `frame`. It hops by the records' sizes for as long as each starts
    /// where the one before ended, and trusts only checksums where they do not.
    pub fn find(&mut self, frame: u64) -> Result<Found<'a>, Error> {
        let (mut fault, mut overtaking) = (ErrorKind::OutOfOrder, 0);
        loop {
            let record = match self.hop(frame) {
                Ok(record) => record,
                Err(kind) => {
                    if overtaking == 0 {
                        fault = kind;
                    }
                    self.search().ok_or(fault.at(chunk_of(frame)))?
                }
            };
            let payload = record.payload(&self.bytes[self.byte..]);
            self.pass(&record);
            self.doubted = self.byte;
            if (record.start.frames..record.end.frames).contains(&frame) {
                return Ok(Found { record, payload });
            } else if record.last && frame >= record.end.frames {
                return Err(ErrorKind::OutOfRange.into());
            }
            overtaking += u32::from(record.start.frames > frame);
            if overtaking > MOST_OVERTAKING {
                return Err(fault.at(chunk_of(frame)));
            }
        }
    }

    fn pass(&mut self, record: &Record) {
        (self.byte, self.totals) = (self.byte + record.byte_len(), record.end);
    }

    /// Moves to the first record that ends after `frame` or ends the stream, and verifies it.
    fn hop(&mut self, frame: u64) -> Result<Record, ErrorKind> {
        loop {
            let bytes = self.bytes.get(self.byte..).unwrap_or_default();
            let record = Record::parse(&self.header, bytes)?;
            record.follows(self.totals).map_err(|error| error.kind)?;
            if record.end.frames > frame || record.last {
                return record.verify(&self.header, bytes).map(|()| record);
            }
            self.doubted = self.byte;
            self.pass(&record);
        }
    }

    /// Moves to the next intact record.
    fn search(&mut self) -> Option<Record> {
        self.byte = self.doubted;
        while let Some(bytes) = self.bytes.get(self.byte..) {
            if let Some(record) =
                Record::parse(&self.header, bytes).ok().filter(|record| self.budget.allows(record))
            {
                if record.verify(&self.header, bytes).is_ok() {
                    return Some(record);
                }
                self.budget.wasted_on(&record);
            }
            self.budget.skipped_a_byte();
            self.byte += 1;
        }
        None
    }
}
