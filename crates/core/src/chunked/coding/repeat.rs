//! A chunk, in version 2, that only goes on with a loop. It repeats the end of its *anchor*: the
//! latest chunk before it that is not a repeat.

use core::ops::Range;

use super::excerpt::Excerpt;
use crate::bits::{BitReader, BitWriter};
use crate::chunked::{CHUNK_FRAMES, ErrorKind};

/// The longest loop, in frames.
pub const MAX_PERIOD: usize = 8192;
const PERIOD_BITS: u32 = MAX_PERIOD.ilog2();
pub const BETWEEN_BITS: u32 = 15;

#[derive(Clone, Copy)]
pub struct Repeat {
    /// How many of the anchor's last frames are repeated.
    pub period: usize,
    /// The chunks between the anchor and this one, which lets a reader that seeks find the anchor.
    pub between: usize,
}

/// Unpacks some frames of the anchor.
pub type ReadAnchor<'a> = dyn FnMut(Excerpt) -> Result<(), ErrorKind> + 'a;

impl Repeat {
    pub fn write_fields(self, out: &mut BitWriter) {
        out.put_field(self.period as u32 - 1, PERIOD_BITS);
        out.put_field(self.between as u32, BETWEEN_BITS);
    }

    pub fn read_fields(input: &mut BitReader) -> Self {
        let period = input.get_field(PERIOD_BITS) as usize + 1;
        Self { period, between: input.get_field(BETWEEN_BITS) as usize }
    }

    /// The number of the anchor, given this chunk's.
    pub fn anchor(self, number: u64) -> Option<u64> {
        number.checked_sub(self.between as u64 + 1)
    }

    /// Where in the loop this chunk's frame number `frame` is.
    pub fn phase(self, frame: usize) -> usize {
        (self.between * CHUNK_FRAMES + frame) % self.period
    }

    /// Takes one period from the anchor, and copies the rest from that.
    pub fn read(
        self,
        channels: usize,
        excerpt: Excerpt,
        read_anchor: &mut ReadAnchor,
    ) -> Result<(), ErrorKind> {
        let Excerpt { frames: Range { start, end }, out, out_frame } = excerpt;
        let mut done = 0;
        while done < end - start {
            let (left, phase) = (end - start - done, self.phase(start + done));
            done += if done < self.period {
                let (first, len) =
                    (CHUNK_FRAMES - self.period + phase, left.min(self.period - phase.max(done)));
                read_anchor(Excerpt {
                    frames: first..first + len,
                    out,
                    out_frame: out_frame + done,
                })?;
                len
            } else {
                let len = left.min(done);
                out.copy_within(
                    out_frame * channels..(out_frame + len) * channels,
                    (out_frame + done) * channels,
                );
                len
            };
        }
        Ok(())
    }
}
