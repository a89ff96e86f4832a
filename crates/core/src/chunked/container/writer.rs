//! Writing records.

use super::header::ByteWriter;
use super::record::{MAX_METADATA_PAYLOAD, Record, Totals};
use crate::chunked::{Error, Format, Header};

/// Where packed bytes go.
pub type Sink<'a, E> = dyn FnMut(&[u8]) -> Result<(), E> + 'a;

/// Writes a header and records, in the order given.
pub struct RecordWriter {
    pub(crate) header: Header,
    unsent_header: Option<ByteWriter>,
    pub(crate) totals: Totals,
    /// Set by the last record, and by a write that failed.
    pub(crate) closed: bool,
}

impl RecordWriter {
    /// For a stream of `frames`, if that is known.
    pub fn new(version: u8, format: Format, frames: Option<u64>) -> Result<Self, Error> {
        let (header, bytes) = Header::write(version, format, frames)?;
        Ok(Self { header, unsent_header: Some(bytes), totals: Totals::default(), closed: false })
    }

    /// Writes a chunk of `frames`, or metadata if there are none.
    pub fn record<E>(
        &mut self,
        frames: usize,
        payload: &[u8],
        last: bool,
        sink: &mut Sink<E>,
    ) -> Result<(), E> {
        let start = self.totals;
        self.totals.frames += frames as u64;
        self.totals.metadata_bytes += if frames == 0 { payload.len() as u64 } else { 0 };
        let (head, checksum) = Record::frame(&self.header, start, self.totals, last, payload);
        let header = self.unsent_header.take().unwrap_or_default();
        self.closed = true;
        for bytes in [header.bytes(), head.bytes(), payload, &checksum] {
            if !bytes.is_empty() {
                sink(bytes)?;
            }
        }
        self.closed = last;
        Ok(())
    }

    /// Writes metadata, in as many records as it takes.
    pub fn metadata<E>(&mut self, bytes: &[u8], sink: &mut Sink<E>) -> Result<(), E> {
        bytes.chunks(MAX_METADATA_PAYLOAD).try_for_each(|piece| self.record(0, piece, false, sink))
    }
}
