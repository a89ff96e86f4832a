//! Finds chunks that only go on with a loop.

use alloc::vec::Vec;

use crate::bits::BitWriter;
use crate::chunked::coding::chunk::Kind;
use crate::chunked::coding::repeat::{BETWEEN_BITS, MAX_PERIOD, Repeat};
use crate::chunked::samples::Frames;
use crate::chunked::search::{Effort, Settings};
use crate::chunked::{CHUNK_FRAMES, Error};
use crate::memory;

/// A shorter chunk may take 3 bytes on its own, where a repeat takes 4.
const FEWEST_FRAMES: usize = 11;

/// Finds repeats. It sees every chunk of a stream, in order.
pub struct Loops {
    channels: usize,
    /// The anchor's last `MAX_PERIOD` frames, then the chunk in hand.
    samples: Vec<i32>,
    /// The repeats since the anchor, if there is one.
    between: Option<usize>,
    /// Of the latest repeat.
    payload: [u8; 4],
}

impl Loops {
    /// For a stream of `frames`, if that is known. Only the best effort looks for repeats.
    pub fn new(settings: Settings, frames: Option<u64>) -> Result<Self, Error> {
        let may_repeat = settings.effort == Effort::Best
            && frames.is_none_or(|frames| frames > CHUNK_FRAMES as u64);
        let channels = settings.format.channels();
        let len = if may_repeat { (MAX_PERIOD + CHUNK_FRAMES) * channels } else { 0 };
        Ok(Self { channels, samples: memory::zeroed(len)?, between: None, payload: [0; _] })
    }

    /// Takes the stream's next chunk, and returns its payload if it is a repeat.
    pub fn repeat(&mut self, frames: Frames) -> Option<&[u8]> {
        let repeat = self.next(frames)?;
        Kind::Repeat(repeat).write(&mut BitWriter::new(&mut self.payload, 0));
        Some(&self.payload)
    }

    fn next(&mut self, frames: Frames) -> Option<Repeat> {
        let (end, rest) = self.samples.split_at_mut_checked(MAX_PERIOD * self.channels)?;
        let chunk = &mut rest[..frames.len * self.channels];
        frames.samples.get(frames.start * self.channels, 1, chunk);
        // Silence costs next to nothing either way.
        let worthwhile = frames.len >= FEWEST_FRAMES && chunk.iter().any(|&sample| sample != 0);
        let between = self.between.filter(|between| worthwhile && between >> BETWEEN_BITS == 0);
        let repeat = between.and_then(|between| find(self.channels, between, end, chunk));
        if repeat.is_none() && frames.len == CHUNK_FRAMES {
            end.copy_from_slice(&chunk[chunk.len() - end.len()..]);
        }
        self.between = Some(repeat.map_or(0, |repeat| repeat.between + 1));
        repeat
    }
}

/// The shortest period with which `chunk` goes on from the `end` of its anchor.
fn find(channels: usize, between: usize, end: &[i32], chunk: &[i32]) -> Option<Repeat> {
    // The sample that spoilt one period is likely to spoil the next, so it is tried first. The
    // budget bounds the time where that does not hold.
    let (mut spoiler, mut budget) = (0, 64 * chunk.len());
    for period in 1..=MAX_PERIOD {
        let (repeat, cycle) = (Repeat { period, between }, &end[end.len() - period * channels..]);
        let phase = repeat.phase(0) * channels;
        if chunk[spoiler] == cycle[(phase + spoiler) % cycle.len()] {
            let mut expected = cycle[phase..].iter().chain(cycle.iter().cycle());
            let Some(at) = chunk.iter().position(|sample| Some(sample) != expected.next()) else {
                return Some(repeat);
            };
            (spoiler, budget) = (at, budget.checked_sub(at)?);
        }
    }
    None
}
