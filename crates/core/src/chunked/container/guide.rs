//! Finds a place shortly before a frame of a long stream, without hopping over all that comes before.
//!
//! The format has no index, so this is an interpolation search: guess a byte from the bytes that a chunk
//! takes on average, look for the next chunk there, and guess again from what that says. Two rules keep it
//! from taking another stream's chunks for this one's:
//!
//! - A chunk counts only if records follow on from it for longer than any one record, so it cannot lie
//!   inside a payload, as a stream does that is kept in metadata.
//! - No guess goes more than twice as far as the stream is known to reach, and a chunk counts only if it is
//!   a later one. So a size that takes in a following stream shows as chunks that start again.

use core::ops::Range;

use super::finder::ChunkFinder;
use super::record::max_record_bytes;
use super::scan::{Cursor, Scanner};
use crate::chunked::CHUNK_FRAMES;

const CHUNK: u64 = CHUNK_FRAMES as u64;
/// Hopping over this many chunks costs about as much as one guess.
const NEAR: u64 = 16;
/// Interpolation is slow where the rate changes much, so after this many guesses every other one halves.
const TRUSTED_GUESSES: u32 = 6;
/// Enough to double up to any size, and to halve down from it.
const MOST_GUESSES: u32 = 200;
/// A payload rarely has one false head of a whole chunk.
const MOST_CANDIDATES: u32 = 4;

/// What is known of a stream from earlier searches.
#[derive(Clone, Copy)]
pub struct Guide {
    /// The stream's length in bytes.
    size: u64,
    /// A place that was reached by hopping from the start, past any metadata there.
    base: Cursor,
    /// The furthest place that is known.
    reach: Cursor,
}

impl Guide {
    pub fn new(stream: &mut Scanner, size: u64) -> Self {
        let first = Cursor::first(stream.header);
        let base = ChunkFinder::new(first)
            .find(stream, 2 * NEAR * CHUNK)
            .map_or(first, |found| found.start());
        Self { size, base, reach: base }
    }

    /// A place at or before the chunk that holds `frame`.
    pub fn place_before(&mut self, stream: &mut Scanner, frame: u64) -> Cursor {
        let first = Cursor::first(stream.header);
        let longest = max_record_bytes(stream.header.format) as u64;
        // The wanted chunk is at or after `low`, and before `high` if a later one is known.
        let (mut low, mut high) = match frame {
            _ if frame < self.base.totals.frames => return first,
            _ if frame < self.reach.totals.frames => (self.base, Some(self.reach)),
            _ => (self.reach, None),
        };
        // No chunk that could be `low` starts here or later.
        let mut end = high.map_or(self.size, |high| high.byte);
        let mut guesses = 0;
        for _ in 0..MOST_GUESSES {
            // 1. Stop when hopping from `low` is as cheap as guessing again.
            let chunks_to_go = (frame - low.totals.frames) / CHUNK;
            let room = end.saturating_sub(low.byte);
            if chunks_to_go <= NEAR || room <= 2 * longest {
                break;
            }

            // 2. Interpolate, at the rate between the two bounds, or else at the rate so far. It aims a few
            // chunks short, since only a chunk before `frame` is a place to hop from.
            let rate = match high {
                Some(high) => bytes_per_chunk(low, high),
                None => bytes_per_chunk(first, low),
            };
            let mut step = rate.saturating_mul(chunks_to_go - NEAR / 2);

            // 3. Halve the room instead, if that step leaves it, or if interpolation is proving slow.
            if step >= room || guesses >= TRUSTED_GUESSES && guesses % 2 == 0 {
                step = room / 2;
            }

            // 4. Go no further than twice the reach. Such a doubling does not count as a guess, since it says
            // nothing of how well interpolation works. If it did, a first seek far into a stream would use up
            // the trusted guesses on its way there.
            let doubling = self.reach.byte - low.byte + self.reach.byte.max(longest);
            if step <= doubling {
                guesses += 1;
            }
            let guess = low.byte + step.min(doubling);

            // 5. Look for the first chunk from there. One that is no later than `low` is another stream's.
            let found = chunk_within(stream, guess..guess.saturating_add(2 * longest), longest)
                .filter(|found| found.totals.frames > low.totals.frames);

            // 6. Narrow the range. Finding nothing counts as having gone too far, which is always safe.
            match found {
                Some(found) if found.totals.frames <= frame => low = found,
                _ => {
                    high = found.or(high);
                    end = guess;
                }
            }
            if let Some(further) = found.filter(|found| found.byte > self.reach.byte) {
                self.reach = further;
            }
        }
        low
    }

    /// Takes note that hopping has found a chunk at that `place`. It matters only if that is far beyond what
    /// guessing has reached, as happens after a long hole.
    pub fn note(&mut self, place: Cursor) {
        let is_far = place.totals.frames > self.reach.totals.frames + 2 * NEAR * CHUNK;
        if is_far && place.byte > self.reach.byte {
            self.reach = place;
        }
    }
}

/// At least 1.
fn bytes_per_chunk(from: Cursor, to: Cursor) -> u64 {
    let chunks = (to.totals.frames - from.totals.frames) / CHUNK;
    (to.byte.saturating_sub(from.byte) / chunks.max(1)).max(1)
}

/// The first whole chunk that starts within `bytes`, and from which records follow on for over `longest`.
fn chunk_within(stream: &mut Scanner, bytes: Range<u64>, longest: u64) -> Option<Cursor> {
    let mut candidates = 0;
    let found = stream.scan(bytes, &mut |stream, found| {
        if found.record.frames() != CHUNK_FRAMES || candidates == MOST_CANDIDATES {
            return false;
        }
        candidates += 1;
        let mut next = found.end();
        while let Ok(later) = stream.next_head(next) {
            if later.byte - found.byte > longest {
                return true;
            }
            next = later.end();
        }
        false
    });
    found.map(|found| found.start())
}
