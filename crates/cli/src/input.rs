//! A file or a pipe whose start can be looked at before it is read.

use std::io::{self, BufReader, Read};

/// How far a pipe is read in the hope of learning its length.
pub const READ_AHEAD: usize = 1 << 20;

/// How an input ends.
#[derive(Clone, Copy)]
pub struct End {
    /// The length of the whole input.
    pub byte_len: u64,
    /// Its last byte, or 0 if it has none.
    pub last_byte: u8,
}

/// Bytes to read.
pub struct Input<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    end: Option<End>,
    peeked: Vec<u8>,
    position: u64,
}

impl<'a> Input<'a> {
    /// `end` is known for a file, and not for a pipe.
    pub fn new(reader: impl Read + 'a, end: Option<End>) -> Self {
        Self { reader: BufReader::new(Box::new(reader)), end, peeked: Vec::new(), position: 0 }
    }

    /// The first `len` bytes, or all if there are fewer. Only for use before reading.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        debug_assert_eq!(self.position, 0);
        let missing = len.saturating_sub(self.peeked.len());
        self.reader.by_ref().take(missing as u64).read_to_end(&mut self.peeked)?;
        Ok(&self.peeked[..len.min(self.peeked.len())])
    }

    /// How the input ends, unless it is a long pipe. Only for use before reading.
    pub fn end(&mut self) -> io::Result<Option<End>> {
        if self.end.is_some() {
            return Ok(self.end);
        }
        let bytes = self.peek(READ_AHEAD)?;
        let end = End { byte_len: bytes.len() as u64, last_byte: *bytes.last().unwrap_or(&0) };
        Ok((bytes.len() < READ_AHEAD).then_some(end))
    }

    /// Bytes read so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Appends up to `len` bytes to `bytes`; fewer only at the end.
    pub fn read_up_to(&mut self, len: u64, bytes: &mut Vec<u8>) -> io::Result<usize> {
        self.take(len).read_to_end(bytes)
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = if self.position < self.peeked.len() as u64 {
            (&self.peeked[self.position as usize..]).read(buffer)?
        } else {
            self.reader.read(buffer)?
        };
        self.position += len as u64;
        Ok(len)
    }
}
