//! A file or a pipe that can be looked into before it is read.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// How far a pipe is read in the hope of learning its length.
pub const READ_AHEAD: usize = 1 << 20;
/// The most bytes before the audio, which wait in memory. It is also how far a pipe can be seen.
pub const MAX_HEADER_BYTES: usize = 16 << 20;
/// The first read of a file brings this much, so looking at it takes no seek.
const NEAR: usize = 8 << 10;

pub(crate) const CHANGED: &str = "the file changed while it was being read";

/// Bytes to read.
pub struct Input<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    /// A second handle on a regular file, and its attributes when it was opened.
    file: Option<(File, Metadata)>,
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
        Ok(Self {
            file: metadata.is_file().then_some((file, metadata)),
            byte_len,
            ..Self::pipe(reader)
        })
    }

    /// The file at `path`.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Self::file(file.try_clone()?, file)
    }

    /// Those of a regular file, when it was opened.
    pub fn attributes(&self) -> Option<&Metadata> {
        self.file.as_ref().map(|(_, attributes)| attributes)
    }

    /// A copy in a temporary file, so that what came through a pipe can be read twice.
    pub fn spooled(mut self) -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut self, &mut file)?;
        file.rewind()?;
        Self::file(file.try_clone()?, file)
    }

    /// Goes back to the start of a regular file.
    pub fn rewind(&mut self) -> io::Result<()> {
        self.file.as_ref().map(|(file, _)| file).ok_or(io::ErrorKind::NotSeekable)?.rewind()?;
        self.reader.consume(self.reader.buffer().len());
        (self.peeked, self.position) = (Vec::new(), 0);
        Ok(())
    }

    /// An error if the file has another size or date than when it was opened. Reading checks that at the end.
    pub fn check_unchanged(&self) -> io::Result<()> {
        let Some((file, before)) = &self.file else { return Ok(()) };
        let stamp = |attributes: &Metadata| (attributes.len(), attributes.modified().ok());
        if stamp(&file.metadata()?) == stamp(before) {
            Ok(())
        } else {
            Err(io::Error::other(CHANGED))
        }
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
        if let Some((file, _)) = self.file.as_mut().filter(|_| is_far && self.byte_len.is_some()) {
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
        if len == 0 && !buffer.is_empty() {
            self.check_unchanged()?;
        }
        self.position += len as u64;
        Ok(len)
    }
}
