//! A file or a pipe that can be looked into before it is read.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// How far a pipe is read in the hope of learning its length.
pub const READ_AHEAD: usize = 1 << 20;
/// The most bytes before the audio, which wait in memory. It is also how far a pipe can be seen.
pub const MAX_HEADER_BYTES: usize = 16 << 20;
/// The first read of a file brings this much, so looking at it takes no seek.
const NEAR: usize = 8 << 10;

/// Bytes to read.
pub struct Input<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    /// A second handle on a regular file.
    file: Option<File>,
    byte_len: Option<u64>,
    peeked: Vec<u8>,
    position: u64,
}

impl<'a> Input<'a> {
    /// Bytes that can be read only once.
    pub fn pipe(reader: impl Read + 'a) -> Self {
        let reader = BufReader::with_capacity(NEAR, Box::new(reader) as Box<dyn Read>);
        Self { reader, file: None, byte_len: None, peeked: Vec::new(), position: 0 }
    }

    /// `reader` reads `file`, from its start.
    pub fn file(reader: impl Read + 'a, file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        // Some files of the system's own have bytes, but no length.
        let byte_len = Some(metadata.len()).filter(|&len| len > 0 && metadata.is_file());
        Ok(Self { file: byte_len.map(|_| file), byte_len, ..Self::pipe(reader) })
    }

    /// The file at `path`.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Self::file(file.try_clone()?, file)
    }

    /// The first `len` bytes, or all if there are fewer. Only for use before reading.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        debug_assert_eq!(self.position, 0);
        let missing = len.saturating_sub(self.peeked.len());
        if self.reader.by_ref().take(missing as u64).read_to_end(&mut self.peeked)? < missing {
            self.byte_len.get_or_insert(self.peeked.len() as u64);
        }
        Ok(&self.peeked[..len.min(self.peeked.len())])
    }

    /// Up to `len` bytes from `offset`: fewer at the end, or where a pipe goes out of sight. Only
    /// for use before reading.
    pub fn look(&mut self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        let end = offset.saturating_add(len as u64);
        let is_far = end > self.peeked.len().max(NEAR) as u64;
        if let Some(file) = self.file.as_mut().filter(|_| is_far) {
            let (mut bytes, back) = (Vec::new(), file.stream_position()?);
            file.seek(SeekFrom::Start(offset.min(self.byte_len.unwrap_or(0))))?;
            file.take(len as u64).read_to_end(&mut bytes)?;
            file.seek(SeekFrom::Start(back))?;
            return Ok(bytes);
        }
        let seen = self.peek(end.min(MAX_HEADER_BYTES as u64) as usize)?;
        Ok(seen[offset.min(seen.len() as u64) as usize..].to_vec())
    }

    /// The whole length, unless this is a long pipe. Only for use before reading.
    pub fn byte_len(&mut self) -> io::Result<Option<u64>> {
        if self.byte_len.is_none() {
            self.peek(READ_AHEAD)?;
        }
        Ok(self.byte_len)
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
            self.peeked = Vec::new();
            self.reader.read(buffer)?
        };
        self.position += len as u64;
        Ok(len)
    }
}
