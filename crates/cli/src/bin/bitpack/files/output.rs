//! Writes an output, so that a file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::backlog::with_room;
use super::unnamed::{Unnamed, naming};

pub enum Sink {
    Stdout(io::Stdout),
    Device(File),
    File(Box<Unnamed>),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(out) => out.write(bytes),
            Self::Device(file) => file.write(bytes),
            Self::File(unnamed) => with_room(|| unnamed.file.write(bytes)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout(out) => out.flush(),
            Self::Device(_) | Self::File(_) => Ok(()),
        }
    }
}

/// An output that is being written.
pub struct Output {
    name: String,
    sink: BufWriter<Sink>,
    first_bytes: Vec<u8>,
    byte_len: u64,
}

/// An output that is complete.
#[must_use = "a file is removed unless its job delivers it"]
pub struct Written {
    pub name: String,
    /// Enough of them to tell its kind.
    pub first_bytes: Vec<u8>,
    pub byte_len: u64,
    /// If it is none, standard output may be carrying it, and must get nothing else.
    pub file: Option<Box<Unnamed>>,
}

impl Output {
    pub fn new(name: String, sink: Sink) -> Self {
        Self { name, sink: BufWriter::new(sink), first_bytes: Vec::new(), byte_len: 0 }
    }

    /// Flushes it. A file gets `start` over its first bytes.
    pub fn finish(mut self, start: &[u8]) -> io::Result<Written> {
        self.flush()?;
        let Self { name, sink, first_bytes, byte_len } = self;
        let Sink::File(mut unnamed) = sink.into_parts().0 else {
            return Ok(Written { name, first_bytes, byte_len, file: None });
        };
        let file = &mut unnamed.file;
        with_room(|| file.rewind().and_then(|()| file.write_all(start)))
            .map_err(|error| naming(&name, &error))?;
        Ok(Written { name, first_bytes, byte_len, file: Some(unnamed) })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.sink.write(bytes).map_err(|error| naming(&self.name, &error))?;
        self.first_bytes.extend(bytes[..len].iter().take(12 - self.first_bytes.len()));
        self.byte_len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(|error| naming(&self.name, &error))
    }
}
