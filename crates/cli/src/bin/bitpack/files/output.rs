//! Writes an output, so that a file appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use bitpack_cli::input::Input;
use bitpack_cli::matcher::Matcher;
use bitpack_cli::unpacking::restore::ExactHeader;

use super::backlog::with_room;
use super::existing::Existing;
use super::unnamed::{Naming, Unnamed, about};

pub enum Sink {
    Stdout(io::Stdout),
    Device(File),
    File(Box<Unnamed>),
    /// Nothing is written for as long as the file in the output's place has the same bytes.
    Same {
        old: Box<Existing>,
        file: Box<Input<'static>>,
        matcher: Matcher,
    },
}

impl Sink {
    /// Turns to a new file, which starts with all that was the same.
    fn differ(&mut self) -> io::Result<()> {
        if let Self::Same { old, file, matcher } = self {
            let mut new = Self::File(old.successor(Naming::BackUp)?);
            matcher.copy(file, &mut new)?;
            *self = new;
        }
        Ok(())
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(out) => out.write(bytes),
            Self::Device(file) => file.write(bytes),
            Self::File(unnamed) => with_room(|| unnamed.file.write(bytes)),
            Self::Same { file, matcher, .. } => match matcher.goes_on_with(file, bytes)? {
                true => Ok(bytes.len()),
                false => self.differ().and_then(|()| self.write(bytes)),
            },
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Stdout(out) = self { out.flush() } else { Ok(()) }
    }
}

/// An output that is being written.
pub struct Output {
    sink: BufWriter<Sink>,
    written: Written,
}

/// An output that is complete.
#[derive(Default)]
#[must_use = "a file is removed unless its job delivers it"]
pub struct Written {
    pub name: String,
    /// Enough of them to tell its kind.
    pub first_bytes: Vec<u8>,
    pub byte_len: u64,
    /// If there is none, `old` has the same bytes. Or standard output may be carrying them, and must get nothing else.
    pub file: Option<Box<Unnamed>>,
    /// What is in its place, if the fate of that is still to be decided.
    pub old: Option<Box<Existing>>,
}

impl Output {
    pub fn new(name: String, sink: Sink) -> Self {
        Self { sink: BufWriter::new(sink), written: Written { name, ..Written::default() } }
    }

    /// One that is compared with the `old` file in its place.
    pub fn against(old: &Existing) -> io::Result<Self> {
        let mut file = Box::new(Input::open(&old.real)?);
        let sink = Sink::Same { old: old.clone().into(), matcher: Matcher::new(&mut file)?, file };
        let mut output = Self::new(old.name.clone(), sink);
        output.written.old = Some(old.clone().into());
        Ok(output)
    }

    /// Flushes it. In a file, an exact `header` takes the place of the first one.
    pub fn finish(mut self, header: Option<&ExactHeader>) -> io::Result<Written> {
        self.flush()?;
        let (mut sink, mut written) = (self.sink.into_parts().0, self.written);
        let mut complete = || {
            if let Sink::Same { file, matcher, .. } = &mut sink
                && !matcher.is_whole(file, header.map(|it| &it.bytes[..]))?
            {
                sink.differ()?;
            }
            if let (Sink::File(unnamed), Some(ExactHeader { bytes, growth })) = (&mut sink, header)
            {
                move_up(&mut unnamed.file, written.byte_len, *growth as u64)?;
                write_at(&mut unnamed.file, 0, bytes)?;
                written.byte_len += *growth as u64;
            }
            Ok(())
        };
        complete().map_err(|error| about(&written.name, &error))?;
        Ok(Written {
            file: if let Sink::File(unnamed) = sink { Some(unnamed) } else { None },
            ..written
        })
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
        let Written { name, first_bytes, byte_len, .. } = &mut self.written;
        let len = self.sink.write(bytes).map_err(|error| about(name, &error))?;
        first_bytes.extend(bytes[..len].iter().take(12 - first_bytes.len()));
        *byte_len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(|error| about(&self.written.name, &error))
    }
}

/// Only a file of over 4 GiB gets a longer header, which is too much for the command's own tests.
#[test]
fn a_longer_header_moves_the_audio_up() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut rng) = (folder.path().join("a"), fastrand::Rng::with_seed(1));
    let audio = Vec::from_iter((0..5 << 19).map(|_| rng.u8(..)));
    let file = Unnamed::new(path.clone(), Naming::New { is_forced: false }, None).unwrap();
    let mut output = Output::new("a".into(), Sink::File(file));
    output.write_all(&[b"old", &audio[..]].concat()).unwrap();
    let written = output.finish(Some(&ExactHeader { bytes: b"longer".into(), growth: 3 })).unwrap();
    written.file.unwrap().complete(written.name, written.byte_len).give_name(drop).unwrap();
    assert!(std::fs::read(path).unwrap() == [b"longer", &audio[..]].concat());
    assert_eq!(written.byte_len, 6 + audio.len() as u64);
}
