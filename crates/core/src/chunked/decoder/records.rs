//! A stream's records as they come, and finding the next one after damage.

use super::input::{Input, Source};
use crate::chunked::container::record::{Record, SearchBudget, Totals, max_record_bytes};
use crate::chunked::{Error, ErrorKind, Header};

/// The outer error is the source's, and the inner one is damage.
type Read<T, E> = Result<Result<T, ErrorKind>, E>;

pub struct Records {
    pub header: Header,
    pub input: Input,
    /// How far the stream has got.
    pub totals: Totals,
    budget: SearchBudget,
}

impl Records {
    /// Reads the header a byte at a time, so as to take nothing after it.
    pub fn new<E: From<Error>>(source: &mut Source<E>) -> Result<Self, E> {
        let (mut bytes, mut len) = ([0; Header::MAX_BYTES], 0);
        let is_cut_short = |error: Error| error.kind == ErrorKind::Truncated;
        while Header::parse(&bytes[..len]).is_err_and(is_cut_short)
            && source(&mut bytes[len..=len])? > 0
        {
            len += 1;
        }
        let header = Header::parse(&bytes[..len])?;
        let input = Input::new(max_record_bytes(header.format))?;
        Ok(Self { header, input, totals: Totals::default(), budget: SearchBudget::FULL })
    }

    /// Reads and verifies the next record, which stays at the start of the input.
    pub fn peek<E>(&mut self, source: &mut Source<E>) -> Result<Result<Record, Error>, E> {
        let record = match self.head(source)? {
            Ok(record) => self.verify(&record, source)?.map(|()| record),
            Err(kind) => Err(kind),
        };
        let place = self.totals.next_place(&self.header, self.input.bytes());
        let record = record.map_err(|kind| kind.at(place));
        Ok(record.and_then(|record| record.follows(self.totals).map(|()| record)))
    }

    /// Skips to the next intact record that does not go back in the stream, and moves the totals to
    /// its start. Returns whether there is one.
    pub fn recover<E>(&mut self, source: &mut Source<E>) -> Result<bool, E> {
        loop {
            if let Ok(record) = self.head(source)?
                && record.start.frames >= self.totals.frames
                && record.start.metadata_bytes >= self.totals.metadata_bytes
                && self.budget.allows(&record)
            {
                if self.verify(&record, source)?.is_ok() {
                    self.totals = record.start;
                    return Ok(true);
                }
                self.budget.wasted_on(&record);
            }
            if self.input.bytes().is_empty() {
                self.totals.frames = self.header.frames.unwrap_or(self.totals.frames);
                return Ok(false);
            }
            self.budget.skipped_a_byte();
            self.input.take(1);
        }
    }

    fn head<E>(&mut self, source: &mut Source<E>) -> Read<Record, E> {
        loop {
            match Record::parse(&self.header, self.input.bytes()) {
                Err(ErrorKind::Truncated) if self.input.grow(source)? => {}
                record => return Ok(record),
            }
        }
    }

    fn verify<E>(&mut self, record: &Record, source: &mut Source<E>) -> Read<(), E> {
        self.input.fill(record.byte_len(), source)?;
        Ok(record.verify(&self.header, self.input.bytes()))
    }
}
