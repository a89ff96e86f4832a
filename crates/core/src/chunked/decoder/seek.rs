//! Moving a decoder to any frame.

use super::input::{Feed, JumpingFeed, MoveSource};
use super::loader::{Landing, Loader};
use super::records::Records;
use super::{Decoder, Owed, State};
use crate::chunked::container::guide::Guide;
use crate::chunked::container::record::Totals;
use crate::chunked::container::scan::Scanner;
use crate::chunked::{Error, ErrorKind, MAX_LENGTH};

impl Decoder {
    /// Gets the decoder ready to play from. Call it before the first read. `size` is the stream's length
    /// in bytes.
    ///
    /// Once this has succeeded, no read or seek allocates, and after damage the decoder takes no audio from
    /// beyond `size`. It reads nothing, and its only error is [`ErrorKind::OutOfMemory`].
    pub fn prepare_to_seek(&mut self, size: u64) -> Result<(), Error> {
        self.chunks.reserve(&self.records.header)?;
        if size != self.records.size {
            self.records.size = size;
            self.guide = None;
        }
        Ok(())
    }

    /// Makes `frame` the next that [`read`](Self::read) or [`read_frames`](Self::read_frames) gives. It
    /// works backwards, after the end and after an error. The module has [an example](super::super#seeking).
    ///
    /// `size` is passed to [`prepare_to_seek`](Self::prepare_to_seek). `seek` moves `source` to an offset
    /// from the stream's first byte. If `frame` is in the chunk that was last unpacked, `source` is not called,
    /// and `seek` is called only if reading has tried to go past that chunk. That does not hold after a seek to
    /// the end, or after damage, which both let go of the chunk.
    ///
    /// After a seek that succeeds, reading gives what it would in a new decoder after the same seek. So if
    /// `source` can take bytes and then fail, seek after its errors, or intact chunks may be lost.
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
    /// with the very same header, the decoder may not be able to tell the chunks of the two apart.
    pub fn seek<E: From<Error>>(
        &mut self,
        frame: u64,
        size: u64,
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
        seek: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        // The header's length, if it has one, settles a seek to the end or past it.
        let length = self.header().frames;
        if frame > length.unwrap_or(MAX_LENGTH) {
            return Err(Error::from(ErrorKind::OutOfRange).into());
        }
        self.prepare_to_seek(size).inspect_err(|_| self.stop(State::Adrift))?;
        if length == Some(frame) {
            self.stop(State::Ended);
            return Ok(());
        }

        // Find and unpack the chunk, unless it is the one in hand.
        let Records { header, input, .. } = &mut self.records;
        let old_byte = input.position;
        let in_hand = self.in_hand.filter(|it| it.record.holds(frame) && it.end().byte <= size);
        let may_stay = in_hand.is_some() && self.state != State::Damaged;
        let mut feed = JumpingFeed::new(Feed::new(input, source, size), seek, may_stay);
        let landing = if let Some(found) = in_hand {
            Landing::InChunk(found)
        } else {
            let mut stream = Scanner { header, window: &mut feed };
            let guide = self.guide.get_or_insert_with(|| Guide::new(&mut stream, size));
            Loader { stream, guide, chunks: &mut self.chunks }.load(frame)
        };

        // Leave the source where reading will go on. Any failure of the callbacks comes out here.
        let next_byte = match &landing {
            Landing::InChunk(found) => found.end().byte,
            Landing::InDamage { next, .. } => next.byte,
            Landing::AtEnd | Landing::PastEnd => old_byte,
        };
        feed.finish_at(next_byte).inspect_err(|_| self.stop(State::Adrift))?;
        Ok(self.go_on_from(frame, landing)?)
    }

    /// Moves the source back from wherever failed reads have left it. The C layer does this before it reads.
    #[doc(hidden)]
    pub fn undo_slip<E>(&mut self, seek: &mut MoveSource<E>) -> Result<(), E> {
        let input = &mut self.records.input;
        if input.slip > 0 && matches!(self.state, State::Reading | State::Damaged) {
            seek(input.position + input.bytes().len() as u64)?;
            input.slip = 0;
        }
        Ok(())
    }

    /// Sets all that reading depends on, from where the seek to `frame` has landed.
    fn go_on_from(&mut self, frame: u64, landing: Landing) -> Result<(), Error> {
        match landing {
            Landing::InChunk(found) => {
                self.records.start_from(found.record.end);
                self.in_hand = Some(found);
                self.owed = Owed::AfterSeek(found.record.end.frames - frame);
                self.state = State::after(&found.record);
                Ok(())
            }
            Landing::InDamage { error, next } => {
                self.records.start_from(Totals { frames: frame, ..next.totals });
                self.stop(State::Damaged);
                Err(error)
            }
            Landing::AtEnd => {
                self.stop(State::Ended);
                Ok(())
            }
            Landing::PastEnd => Err(ErrorKind::OutOfRange.into()),
        }
    }
}
