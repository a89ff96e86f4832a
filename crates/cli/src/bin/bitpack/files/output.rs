//! Writes an output, so that a file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use bitpack_cli::unpacking::restore::ExactHeader;

use super::backlog::with_room;
use super::unnamed::{Unnamed, naming};
use crate::terminal::escape::shown;

/// How an error about the output at `path` starts.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", shown(path))
}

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

    /// Flushes it.
    pub fn finish(mut self) -> io::Result<Written> {
        self.flush()?;
        let Self { name, sink, first_bytes, byte_len } = self;
        let file = if let Sink::File(unnamed) = sink.into_parts().0 { Some(unnamed) } else { None };
        Ok(Written { name, first_bytes, byte_len, file })
    }
}

impl Written {
    /// Puts `header` in place of the first one, if this is a file.
    pub fn replace_header(&mut self, header: &ExactHeader) -> io::Result<()> {
        let Some(unnamed) = &mut self.file else { return Ok(()) };
        let (file, growth) = (&mut unnamed.file, header.growth as u64);
        move_up(file, self.byte_len, growth)
            .and_then(|()| write_at(file, 0, &header.bytes))
            .map_err(|error| naming(&self.name, &error))?;
        self.byte_len += growth;
        Ok(())
    }
}

/// Moves the `len` bytes of `file` towards its end by `distance`.
fn move_up(file: &mut File, len: u64, distance: u64) -> io::Result<()> {
    const PIECE: u64 = 1 << 20;
    let (mut end, mut piece) = (len, Vec::new());
    while distance > 0 && end > 0 {
        let start = end.saturating_sub(PIECE);
        piece.resize((end - start) as usize, 0);
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut piece)?;
        write_at(file, start + distance, &piece)?;
        end = start;
    }
    Ok(())
}

fn write_at(file: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    with_room(|| file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes)))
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

/// Only a file of over 4 GiB gets a longer header, which is too much for the command's own tests.
#[test]
fn a_longer_header_moves_the_audio_up() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut rng) = (folder.path().join("a"), fastrand::Rng::with_seed(1));
    let audio = Vec::from_iter((0..5 << 19).map(|_| rng.u8(..)));
    let file = Unnamed::new(path.clone(), false, None).unwrap();
    let mut output = Output::new("a".into(), Sink::File(file.into()));
    output.write_all(&[b"old", &audio[..]].concat()).unwrap();
    let mut written = output.finish().unwrap();
    written.replace_header(&ExactHeader { bytes: b"longer".into(), growth: 3 }).unwrap();
    written.file.unwrap().complete(written.name, written.byte_len).give_name().unwrap();
    assert!(std::fs::read(path).unwrap() == [b"longer", &audio[..]].concat());
    assert_eq!(written.byte_len, 6 + audio.len() as u64);
}
