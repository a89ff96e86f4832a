//! Compares the bytes of an output with those of a file, as they come.

use std::io::{self, Read, Write};

use crate::input::Input;

/// A WAV header of up to this length may be corrected after its audio, so the first bytes are judged last.
const START_BYTES: usize = 128;

/// Each call takes the same file, which nothing else may read.
#[derive(Default)]
pub struct Matcher {
    file_start: Vec<u8>,
    own_start: Vec<u8>,
    piece: Vec<u8>,
    matched: u64,
    /// Whether the file ended before it differed.
    pub has_run_out: bool,
}

impl Matcher {
    /// For a `file` that has not been read yet.
    pub fn new(file: &mut Input) -> io::Result<Self> {
        Ok(Self { file_start: file.peek(START_BYTES)?.into(), ..Self::default() })
    }

    /// Whether `bytes` come next in the file.
    pub fn goes_on_with(&mut self, file: &mut Input, bytes: &[u8]) -> io::Result<bool> {
        let skipped = bytes.len().min(START_BYTES - self.own_start.len());
        self.own_start.extend(&bytes[..skipped]);
        self.piece.clear();
        let len = file.read_up_to(bytes.len() as u64, &mut self.piece)?;
        let agrees = self.piece.get(skipped..) == bytes.get(skipped..len);
        self.has_run_out =
            agrees && len < bytes.len() && self.own_start.starts_with(&self.file_start);
        let goes_on = agrees && len == bytes.len();
        self.matched += if goes_on { len as u64 } else { 0 };
        Ok(goes_on)
    }

    /// Whether the file is just what has matched, once any exact `header` has taken the place of the first.
    pub fn is_whole(&self, file: &mut Input, header: Option<&[u8]>) -> io::Result<bool> {
        let header = header.unwrap_or_default();
        let rest = self.own_start.get(header.len()..).unwrap_or_default();
        Ok(self.file_start == [header, rest].concat() && file.read(&mut [0])? == 0)
    }

    /// Writes the bytes that have matched, which it takes from the file again.
    pub fn copy(&self, file: &mut Input, out: &mut impl Write) -> io::Result<()> {
        let start = self.matched.min(START_BYTES as u64);
        out.write_all(&self.own_start[..start as usize])?;
        file.rewind()?;
        io::copy(&mut file.take(start), &mut io::sink())?;
        io::copy(&mut file.take(self.matched - start), out)?;
        file.check_unchanged()
    }
}
