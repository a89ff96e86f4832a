//! Moving a decoder to any frame.

use alloc::vec::Vec;

use super::chunks::Chunks;
use super::input::{Feed, JumpingFeed};
use super::{Decoder, State};
use crate::chunked::container::finder::ChunkFinder;
use crate::chunked::container::guide::Guide;
use crate::chunked::container::record::Totals;
use crate::chunked::container::scan::{Cursor, Scanner};
use crate::chunked::{CHUNK_FRAMES, Error, ErrorKind, MAX_LENGTH};
use crate::memory;

/// A copy of a chunk with more channels would take a decoder past its limit of memory.
const MOST_KEPT_CHANNELS: usize = 6;

/// Finds and unpacks the chunks that seeks ask for.
#[derive(Default)]
pub struct Seeks {
    guide: Option<Guide>,
    /// Where reading can go on from: after the chunk that was found, or shortly before the damage.
    next: Cursor,
    /// The number of the chunk that a seek last unpacked.
    last_unpacked: Option<u64>,
    /// The place after a chunk that was sought twice in a row, and its samples. It is likely a loop's start,
    /// and unpacking that each time would add a quarter to the cost of a loop of 3 seconds.
    kept_end: Cursor,
    kept_samples: Vec<i32>,
}

impl Decoder {
    /// Makes `frame` the next that [`read`](Self::read) or [`read_frames`](Self::read_frames) gives. It
    /// works backwards, after the end and after an error. The module has [an example](super::super#seeking).
    ///
    /// `size` is the stream's length in bytes. `seek` moves `source` to an offset from the stream's first
    /// byte. Neither is called if `frame` is in the chunk that was last unpacked.
    ///
    /// A seek verifies only the chunk that it needs, and gives no metadata. Reading on gives the metadata
    /// that it passes, so pieces can be missed or come again. A seek to the number of frames is the end.
    ///
    /// # Errors
    ///
    /// - Past the end, [`ErrorKind::OutOfRange`], and the decoder is where it was.
    /// - Damage to the chunk is reported as `read` reports it. Reading on salvages from `frame`.
    /// - After an error of `source` or `seek`, or without memory, reading gives [`ErrorKind::SeekFailed`]
    ///   until a seek succeeds.
    ///
    /// A wrong `size` gives the right frames or an error, with one limit: if it takes in a second stream
    /// with the very same header, a seek may not be able to tell the chunks of the two apart.
    pub fn seek<E: From<Error>>(
        &mut self,
        frame: u64,
        size: u64,
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
        seek: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.seek_without_source(frame)? {
            return Ok(());
        }
        let (header, old_byte) = (&self.records.header, self.records.input.position);
        let mut feed = JumpingFeed::new(Feed::new(&mut self.records.input, source), seek, size);
        let mut stream = Scanner { header, window: &mut feed };
        let outcome = self.seeks.unpack(&mut stream, size, &mut self.chunks, frame);
        let is_past_end = outcome.is_err_and(|error| error.kind == ErrorKind::OutOfRange);
        let next_byte = if is_past_end { old_byte } else { self.seeks.next.byte };
        feed.finish_at(next_byte).inspect_err(|_| self.stop(State::Adrift))?;
        Ok(self.go_on_after(frame, outcome)?)
    }

    /// Returns whether that could be done.
    fn seek_without_source(&mut self, frame: u64) -> Result<bool, Error> {
        let length = self.header().frames;
        if frame > length.unwrap_or(MAX_LENGTH) {
            return Err(ErrorKind::OutOfRange.into());
        } else if length == Some(frame) {
            self.stop(State::Ended);
        } else if self.chunks.frames.contains(&frame) {
            if self.state == State::Damaged {
                // The damage after this chunk is met again, and so is reported again.
                self.state = State::Reading;
            }
            self.start_at(frame);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Takes the `outcome` of unpacking the chunk of `frame`.
    fn go_on_after(&mut self, frame: u64, outcome: Result<State, Error>) -> Result<(), Error> {
        let next = self.seeks.next.totals;
        match outcome.map_err(|error| error.kind) {
            Ok(state) => {
                self.records.start_from(next);
                self.state = state;
                self.start_at(frame);
            }
            Err(ErrorKind::OutOfRange) if next.frames == frame => {
                self.stop(State::Ended);
                return Ok(());
            }
            Err(ErrorKind::OutOfRange) => {}
            Err(ErrorKind::OutOfMemory) => self.stop(State::Adrift),
            Err(_) => {
                self.records.start_from(Totals { frames: frame, ..next });
                self.stop(State::Damaged);
            }
        }
        outcome.map(drop)
    }

    /// Goes on from that `frame` of the chunk in hand.
    fn start_at(&mut self, frame: u64) {
        (self.owed_frames, self.has_sought) = (self.chunks.frames.end - frame, true);
    }

    /// Leaves nothing in hand.
    #[inline(never)]
    fn stop(&mut self, state: State) {
        (self.owed_frames, self.state) = (0, state);
        self.chunks.forget();
        if state == State::Adrift {
            // What the guide has learnt may rest on a source that only seemed to end.
            self.seeks.guide = None;
        }
    }
}

impl Seeks {
    /// Puts the chunk that holds `frame` in `chunks`, and returns the state that follows it.
    #[inline(never)]
    fn unpack(
        &mut self,
        stream: &mut Scanner,
        size: u64,
        chunks: &mut Chunks,
        frame: u64,
    ) -> Result<State, Error> {
        let number = frame / CHUNK_FRAMES as u64;
        if self.kept_end.totals.frames == (number + 1) * CHUNK_FRAMES as u64 {
            chunks.restore(number, &self.kept_samples);
            self.next = self.kept_end;
            return Ok(State::Reading);
        }
        chunks.missing_anchor = None;
        let mut outcome = self.load(stream, size, chunks, frame);
        if let Some(anchor) = chunks.missing_anchor {
            let (after_repeat, anchor) = (self.next, anchor * CHUNK_FRAMES as u64);
            match self
                .load(stream, size, chunks, anchor)
                .and_then(|_| self.load(stream, size, chunks, frame))
            {
                // The anchor is lost, and the repeat's own error stands.
                Err(error) if error.kind != ErrorKind::OutOfMemory => self.next = after_repeat,
                second_try => outcome = second_try,
            }
        }
        if self.last_unpacked.replace(number) == Some(number)
            && outcome == Ok(State::Reading)
            && chunks.is_anchor(number)
            && stream.header.format.channels() <= MOST_KEPT_CHANNELS
        {
            self.keep(&chunks.samples);
        }
        outcome
    }

    /// Keeps the `samples` of a whole chunk, if there is memory for them.
    fn keep(&mut self, samples: &[i32]) {
        if self.kept_samples.is_empty() {
            self.kept_samples = memory::zeroed(samples.len()).unwrap_or_default();
        }
        if self.kept_samples.len() == samples.len() {
            self.kept_samples.copy_from_slice(samples);
            self.kept_end = self.next;
        }
    }

    /// Finds that chunk and unpacks it, which fails for a repeat unless its anchor is in hand.
    fn load(
        &mut self,
        stream: &mut Scanner,
        size: u64,
        chunks: &mut Chunks,
        frame: u64,
    ) -> Result<State, Error> {
        let guide = match &mut self.guide {
            Some(guide) if guide.size == size => guide,
            guide => guide.insert(Guide::new(stream, size)),
        };
        let mut finder = ChunkFinder::new(guide.place_before(stream, frame));
        let found = finder.find(stream, frame);
        self.next = finder.next;
        let found = found?;
        chunks.unpack(stream.header, &found.record, stream.payload(&found))?;
        Ok(State::after(&found.record))
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.kept_samples.capacity()
    }
}
