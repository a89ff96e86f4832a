//! A decoder on a pretend disk, and audio for it to play.

use core::cell::Cell;
use std::vec;

use super::*;

pub const FAILED: ErrorKind = ErrorKind::Closed;

/// How a read goes wrong, once.
#[derive(Clone, Copy)]
pub enum Mishap {
    /// It takes up to that many bytes, and then fails.
    Fails(usize),
    SeemsToEnd,
    GivesWrongBytes,
}

/// A stream in memory that counts what is done with it.
pub struct Disk<'a> {
    bytes: &'a [u8],
    pub at: Cell<u64>,
    pub calls: Cell<usize>,
    pub bytes_read: Cell<usize>,
    /// The call of this number has the `mishap`. If it is a move, it fails and leaves `at` anywhere.
    pub failing_call: Cell<usize>,
    pub mishap: Mishap,
    /// The most bytes that a read gives.
    pub most: usize,
}

impl Disk<'_> {
    /// Counts a call, and returns whether it is the failing one.
    fn call(&self) -> bool {
        self.calls.set(self.calls.get() + 1);
        self.calls.get() == self.failing_call.get()
    }

    fn take(&self, buffer: &mut [u8], most: usize) -> Result<usize, Error> {
        let mut rest = &self.bytes[self.at.get().min(self.bytes.len() as u64) as usize..];
        let len = from(&mut rest, most)(buffer)?;
        self.at.set(self.at.get() + len as u64);
        self.bytes_read.set(self.bytes_read.get() + len);
        Ok(len)
    }

    pub fn read(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self.call().then_some(self.mishap) {
            None => self.take(buffer, self.most),
            Some(Mishap::Fails(most)) => self.take(buffer, most).and(Err(FAILED.into())),
            Some(Mishap::SeemsToEnd) => Ok(0),
            Some(Mishap::GivesWrongBytes) => {
                self.take(buffer, self.most).inspect(|_| buffer[0] ^= 0x11)
            }
        }
    }

    fn move_to(&self, offset: u64) -> Result<(), Error> {
        let fails = self.call();
        self.at.set(if fails { 99 } else { offset });
        if fails { Err(FAILED.into()) } else { Ok(()) }
    }
}

pub struct Player<'a> {
    pub disk: Disk<'a>,
    pub decoder: Decoder,
    pub size: u64,
    pub metadata: Vec<u8>,
    /// Whether it moves the disk back after a failed read, as the C layer does.
    pub undoes_slips: bool,
}

impl<'a> Player<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let [calls, bytes_read, failing_call] = Default::default();
        let (mishap, most) = (Mishap::Fails(100), 3000);
        let disk = Disk { bytes, at: 0.into(), calls, bytes_read, failing_call, mishap, most };
        let decoder =
            Decoder::new(&mut |buffer| disk.read(buffer)).unwrap().on(crate::all_paths()[1]);
        Self { disk, decoder, size: bytes.len() as u64, metadata: Vec::new(), undoes_slips: false }
    }

    pub fn seek(&mut self, frame: usize) -> Result<(), Error> {
        let disk = &self.disk;
        let mut seek = |offset| disk.move_to(offset);
        self.decoder.seek(frame as u64, self.size, &mut |buffer| disk.read(buffer), &mut seek)
    }

    /// The samples that one call gives, with room for that many `frames`.
    pub fn read_once(&mut self, frames: usize) -> Result<Vec<i32>, Error> {
        if self.undoes_slips {
            self.decoder.undo_slip(&mut |offset| self.disk.move_to(offset))?;
        }
        let channels = self.decoder.header().format.channels();
        let mut out = vec![-7; frames.min(CHUNK_FRAMES) * channels];
        let source = &mut |buffer: &mut [u8]| self.disk.read(buffer);
        let frames = self.decoder.read_frames(&mut out, source, &mut into(&mut self.metadata))?;
        out.truncate(frames * channels);
        Ok(out)
    }

    /// The samples of that many `frames`, or fewer at the end.
    pub fn read(&mut self, frames: usize) -> Result<Vec<i32>, Error> {
        let channels = self.decoder.header().format.channels();
        let mut out = Vec::new();
        while out.len() < frames * channels {
            match self.read_once(frames - out.len() / channels)? {
                samples if samples.is_empty() => break,
                samples => out.extend(samples),
            }
        }
        Ok(out)
    }

    /// Seeks, and expects some of the mono `samples` from there.
    pub fn check(&mut self, samples: &[i32], frame: usize) {
        let expected = &samples[frame..samples.len().min(frame + 50)];
        assert_eq!(
            self.seek(frame).and_then(|()| self.read(50)).as_deref(),
            Ok(expected),
            "frame {frame}"
        );
    }

    /// The calls and the bytes that a seek takes.
    pub fn cost(&mut self, frame: usize) -> (usize, usize) {
        let before = (self.disk.calls.get(), self.disk.bytes_read.get());
        self.seek(frame).unwrap();
        (self.disk.calls.get() - before.0, self.disk.bytes_read.get() - before.1)
    }
}

/// Noise of that many `bits`.
pub fn noise(seed: u64, bits: u32, len: usize) -> Vec<i32> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| rng.i32(..) >> (32 - bits)).collect()
}

/// A loop for three chunks, and another for the rest. At the best effort, most chunks are repeats.
pub fn loops(seed: u64, format: Format, frames: usize) -> Vec<i32> {
    let (bits, channels) = (format.depth().bits(), format.channels());
    let looped = |seed, period: usize| noise(seed, bits, period * channels).into_iter().cycle();
    let first = looped(2 * seed, 100).take(3 * CHUNK_FRAMES * channels);
    first.chain(looped(2 * seed + 1, 77)).take(frames * channels).collect()
}
