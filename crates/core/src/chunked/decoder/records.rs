//! A stream's records as they come, and finding the next one after damage.

use super::input::{Feed, Input, Source};
use crate::chunked::container::record::{Totals, max_record_bytes};
use crate::chunked::container::scan::{Cursor, Found, Scanner, SearchBudget};
use crate::chunked::{Error, ErrorKind, Header};

pub struct Records {
    pub header: Header,
    pub input: Input,
    /// How far the stream has got.
    pub totals: Totals,
    /// The stream's length in bytes, or `u64::MAX` if that is not known.
    pub size: u64,
    budget: SearchBudget,
}

impl Records {
    /// For the records after that `header`.
    pub fn new(header: Header) -> Result<Self, Error> {
        let input = Input::new(max_record_bytes(header.format), header.byte_len as u64)?;
        Ok(Self {
            header,
            input,
            totals: Totals::default(),
            size: u64::MAX,
            budget: SearchBudget::default(),
        })
    }

    /// Notes that the input has been moved to a place with those `totals`.
    pub fn start_from(&mut self, totals: Totals) {
        self.totals = totals;
        self.budget = SearchBudget::default();
    }

    /// Reads and verifies the next record, which stays at the start of the input. The outer error is the
    /// source's, and the inner one is damage. It needs no size, since it must go on from the one before.
    pub fn peek<E>(&mut self, source: &mut Source<E>) -> Result<Result<Found, Error>, E> {
        let next = Cursor { byte: self.input.position, totals: self.totals };
        let mut feed = Feed::new(&mut self.input, source, u64::MAX);
        let found = Scanner { header: &self.header, window: &mut feed }.next_record(next);
        feed.finish().map(|()| found)
    }

    /// Skips to the next intact record that does not go back in the stream, and moves the totals to
    /// its start. Returns whether there is one.
    pub fn recover<E>(&mut self, source: &mut Source<E>) -> Result<bool, E> {
        // Past the end there may be another stream, whose records would pass for this one's.
        let limit = self.size.saturating_sub(self.input.slip);
        let byte = self.input.position;
        let mut feed = Feed::new(&mut self.input, source, limit);
        let mut stream = Scanner { header: &self.header, window: &mut feed };
        let mut budget = self.budget;
        let found = stream.next_intact(byte, self.totals, &mut budget);
        feed.finish()?;
        // Only now, since a record that the source failed in is tried again.
        self.budget = budget;
        match found {
            Some(found) => self.totals = found.record.start,
            None => self.totals.frames = self.header.frames.unwrap_or(self.totals.frames),
        }
        Ok(found.is_some())
    }
}

/// Reads the header a byte at a time, so as to take nothing after it.
pub fn read_header<E: From<Error>>(source: &mut Source<E>) -> Result<Header, E> {
    let mut bytes = [0; Header::MAX_BYTES];
    let mut len = 0;
    loop {
        match Header::parse(&bytes[..len]) {
            Err(error)
                if error.kind == ErrorKind::Truncated && source(&mut bytes[len..=len])? > 0 =>
            {
                len += 1
            }
            header => return Ok(header?),
        }
    }
}
