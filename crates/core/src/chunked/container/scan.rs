//! Reading the record at some byte of a stream, and looking for the next one where its place is not known.
//! Buffers and sources share this, through a `Window`.

use core::ops::Range;

use super::record::{MAX_RECORD_BYTES, Record, Totals, is_tag};
use crate::chunked::{Error, ErrorKind, Header};

/// A view of a stream's bytes.
pub trait Window {
    /// The bytes from number `byte` on: at least `len` of them, unless the stream ends first.
    fn at(&mut self, byte: u64, len: usize) -> &[u8];
}

impl Window for &[u8] {
    fn at(&mut self, byte: u64, _: usize) -> &[u8] {
        usize::try_from(byte).ok().and_then(|byte| self.get(byte..)).unwrap_or_default()
    }
}

/// A place between records: its byte, and how much of the stream comes before it.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub byte: u64,
    pub totals: Totals,
}

impl Cursor {
    /// Where the first record starts.
    pub fn first(header: &Header) -> Self {
        Self { byte: header.byte_len as u64, totals: Totals::default() }
    }
}

/// A record, and the byte that it starts at.
#[derive(Clone, Copy)]
pub struct Found {
    pub byte: u64,
    pub record: Record,
}

impl Found {
    pub fn start(&self) -> Cursor {
        Cursor { byte: self.byte, totals: self.record.start }
    }

    pub fn end(&self) -> Cursor {
        Cursor { byte: self.byte + self.record.byte_len() as u64, totals: self.record.end }
    }
}

/// A stream to find records in.
pub struct Scanner<'a> {
    pub header: &'a Header,
    pub window: &'a mut dyn Window,
}

impl Scanner<'_> {
    /// Reads the head at `byte`, and asks for no byte after it.
    pub fn head(&mut self, byte: u64) -> Result<Found, ErrorKind> {
        let mut wanted = 1;
        loop {
            let bytes = self.window.at(byte, wanted);
            match Record::parse(self.header, bytes) {
                Err(ErrorKind::Truncated) if bytes.len() >= wanted => wanted = bytes.len() + 1,
                head => return head.map(|record| Found { byte, record }),
            }
        }
    }

    /// Reads the head at `cursor`, which must go on from its totals.
    pub fn next_head(&mut self, cursor: Cursor) -> Result<Found, ErrorKind> {
        let found = self.head(cursor.byte)?;
        if found.record.start == cursor.totals { Ok(found) } else { Err(ErrorKind::OutOfOrder) }
    }

    /// Reads and verifies the record at `cursor`. An error names the part of the stream that should be there.
    pub fn next_record(&mut self, cursor: Cursor) -> Result<Found, Error> {
        match self.head(cursor.byte).and_then(|found| self.verify(&found).map(|()| found)) {
            Ok(found) => found.record.follows(cursor.totals).map(|()| found),
            Err(kind) => {
                Err(kind.at(cursor.totals.next_place(self.header, self.window.at(cursor.byte, 0))))
            }
        }
    }

    pub fn verify(&mut self, Found { byte, record }: &Found) -> Result<(), ErrorKind> {
        record.verify(self.header, self.window.at(*byte, record.byte_len()))
    }

    /// The payload of the record that has just been verified.
    pub fn payload(&mut self, Found { byte, record }: &Found) -> &[u8] {
        record.payload(self.window.at(*byte, record.byte_len()))
    }

    /// The first head that starts within `bytes` and `is_wanted`.
    pub fn scan(
        &mut self,
        bytes: Range<u64>,
        is_wanted: &mut dyn FnMut(&mut Self, &Found) -> bool,
    ) -> Option<Found> {
        let mut byte = bytes.start;
        while byte < bytes.end {
            let seen = Some(self.window.at(byte, 1)).filter(|seen| !seen.is_empty())?;
            let Some(skipped) = seen.iter().position(|&byte| is_tag(byte)) else {
                byte += seen.len() as u64;
                continue;
            };
            byte += skipped as u64;
            if let Ok(found) = self.head(byte)
                && is_wanted(self, &found)
            {
                return Some(found);
            }
            byte += 1;
        }
        None
    }

    /// The first intact record from `byte` on that starts at no less than the totals `least`.
    pub fn next_intact(
        &mut self,
        byte: u64,
        least: Totals,
        budget: &mut SearchBudget,
    ) -> Option<Found> {
        self.scan(byte..u64::MAX, &mut |scanner, found| {
            let start = found.record.start;
            start.frames >= least.frames
                && start.metadata_bytes >= least.metadata_bytes
                && budget.allows(found)
                && scanner.verify(found).inspect_err(|_| budget.wasted_on(found)).is_ok()
        })
    }
}

/// Bounds the search for an intact record after damage. Any byte may look like the start of a long
/// record, so verifying them all could take quadratic time.
#[derive(Clone, Copy, Default)]
pub struct SearchBudget {
    /// The bytes that were verified in vain, less what has been earned back by moving on.
    wasted: u64,
    /// How far the search has got.
    byte: u64,
}

impl SearchBudget {
    const MOST_WASTED: u64 = 16 * MAX_RECORD_BYTES as u64;
    const EARNED_PER_BYTE: u64 = 256;

    pub fn allows(&mut self, candidate: &Found) -> bool {
        let moved = candidate.byte.saturating_sub(self.byte);
        self.wasted = self.wasted.saturating_sub(moved.saturating_mul(Self::EARNED_PER_BYTE));
        self.byte += moved;
        self.wasted + candidate.record.byte_len() as u64 <= Self::MOST_WASTED
    }

    pub fn wasted_on(&mut self, candidate: &Found) {
        self.wasted += candidate.record.byte_len() as u64;
    }
}
