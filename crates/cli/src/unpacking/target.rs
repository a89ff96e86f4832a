//! Where an unpacked file goes.

use std::io::{self, Write};

use anyhow::Result;

use crate::wrapper::Wrapper;

/// A writer that is told what kind of file is coming.
pub trait Target: Write {
    /// Comes once, before any bytes. `original` is what was packed, which follows unless
    /// `audio_alone`.
    fn begin(&mut self, _original: Wrapper, _audio_alone: bool) -> Result<()> {
        Ok(())
    }
}

impl Target for Vec<u8> {}

/// Counts bytes, and drops them.
#[derive(Default)]
pub struct Counter(pub u64);

impl Target for Counter {}

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
