//! Unpacking a stream as it comes, going on after damage, and seeking.

mod chunks;
mod input;
mod loader;
mod records;
mod seek;

use core::mem;
use core::ops::Range;

use super::container::guide::Guide;
use super::container::record::Record;
use super::container::scan::Found;
use super::container::writer::Sink;
use super::{Error, ErrorKind, Header, Routines, Sample};
use crate::CodePath;
use chunks::Chunks;
use input::Source;
use records::{Records, read_header};

/// The next thing in a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// A chunk's interleaved samples.
    Audio(&'a [i32]),
    /// A piece of metadata.
    Metadata(&'a [u8]),
    /// What the error just returned has cost. Either range may be empty.
    Lost {
        /// The frames that are gone. At the end of a stream of unknown length, more may be.
        frames: Range<u64>,
        /// The bytes of metadata that are gone. At the end of a stream, more may be.
        metadata: Range<u64>,
    },
    /// The end.
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Reading,
    /// An error was returned for the record at the start of the buffer.
    Damaged,
    /// A seek has failed, and left the source anywhere.
    Adrift,
    Ended,
}

impl State {
    fn after(record: &Record) -> Self {
        if record.last { Self::Ended } else { Self::Reading }
    }
}

/// The frames that the caller is to get before the decoder reads on.
#[derive(Clone, Copy)]
enum Owed {
    Nothing,
    /// The last frames of a chunk that `read_frames` has begun. `read` goes on to the next record instead.
    RestOfChunk(u64),
    /// The last frames of the chunk that a seek has landed in. `read` gives these too.
    AfterSeek(u64),
    /// Silence in place of frames that are lost. Only `read_frames` gives it.
    Silence(u64),
}

impl Owed {
    fn frames(self) -> u64 {
        match self {
            Self::Nothing => 0,
            Self::RestOfChunk(frames) | Self::AfterSeek(frames) | Self::Silence(frames) => frames,
        }
    }

    /// What is left once that many have been `given`.
    fn less(self, given: u64) -> Self {
        match self {
            Self::RestOfChunk(frames) if frames > given => Self::RestOfChunk(frames - given),
            Self::AfterSeek(frames) if frames > given => Self::AfterSeek(frames - given),
            Self::Silence(frames) if frames > given => Self::Silence(frames - given),
            _ => Self::Nothing,
        }
    }
}

/// Unpacks a stream of any length in under 3 MB, or 5 MB for version 2. It reads nothing past the
/// end of an undamaged stream.
///
/// `source` works like `std::io::Read::read`, and its errors are passed on. The module has
/// [an example](super#files-and-other-streams).
///
/// If other data follows the stream, `source` must stop at the stream's end, unless the decoder has
/// been [given its size](Self::prepare_to_seek). Otherwise the search that follows damage runs on into
/// that data, and may take another stream's audio for this one's.
pub struct Decoder {
    records: Records,
    chunks: Chunks,
    /// The chunk whose samples those are, if they are whole and its place is certain.
    in_hand: Option<Found>,
    owed: Owed,
    state: State,
    guide: Option<Guide>,
}

impl Decoder {
    /// Reads the header. It cannot be resumed: after an error, the bytes that it has read are gone. So
    /// `source` must itself try again after one that passes, such as `Interrupted`.
    pub fn new<E: From<Error>>(
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<Self, E> {
        Self::with(Routines::default(), source)
    }

    /// [`new`](Self::new), for the C layer.
    #[doc(hidden)]
    pub fn with<E: From<Error>>(routines: Routines, source: &mut Source<E>) -> Result<Self, E> {
        let header = read_header(source)?;
        Ok(Self {
            records: Records::new(header)?,
            chunks: Chunks::new(routines, &header)?,
            in_hand: None,
            owed: Owed::Nothing,
            state: State::Reading,
            guide: None,
        })
    }

    /// Unpacks on `path` instead of [`CodePath::detect`].
    pub fn on(mut self, path: CodePath) -> Self {
        self.chunks.routines.path = path;
        self
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.records.header
    }

    /// Unpacks the next frames to the start of `out`, and returns how many. That may be fewer than
    /// fit; 0 is the end. This is [`read`](Self::read) for players: pieces of metadata go to
    /// `metadata`, and lost frames come as silence.
    pub fn read_frames<S: Sample, E: From<Error>>(
        &mut self,
        out: &mut [S],
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
        metadata: &mut dyn FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<usize, E> {
        self.read_frames_with(out.len(), |samples| &mut out[..samples], source, metadata)
    }

    /// [`read_frames`](Self::read_frames) for the C layer, whose buffers may be uninitialised.
    /// `out` is asked for exactly the samples that will be written, at most `capacity`.
    #[doc(hidden)]
    pub fn read_frames_with<'a, S: Sample + 'a, E: From<Error>>(
        &mut self,
        capacity: usize,
        out: impl FnOnce(usize) -> &'a mut [S],
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
        metadata: &mut dyn FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<usize, E> {
        self.header().format.whole_frames(S::source(&[]))?;
        let channels = self.header().format.channels();
        let frames = self.owe_frames(capacity / channels, source, metadata)?;
        let out = out(frames * channels);
        match self.owed {
            Owed::RestOfChunk(owed) | Owed::AfterSeek(owed) => {
                S::target(out).set(0, 1, self.last_frames(owed))
            }
            Owed::Silence(_) | Owed::Nothing => out.fill(S::default()),
        }
        self.owed = self.owed.less(frames as u64);
        Ok(frames)
    }

    /// How many frames of silence [`read_frames`](Self::read_frames) will give before the audio goes
    /// on. Call it after an error: a few damaged bytes can claim a gap of up to 2^48 frames.
    pub fn gap<E: From<Error>>(
        &mut self,
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<u64, E> {
        if self.state == State::Damaged
            && let Event::Lost { frames, .. } = self.recover(source)?
        {
            self.owed = Owed::Silence(frames.end - frames.start);
        }
        Ok(if let Owed::Silence(frames) = self.owed { frames } else { 0 })
    }

    /// The samples of that many `frames` at the end of the chunk in hand.
    fn last_frames(&self, frames: u64) -> &[i32] {
        let samples = &self.chunks.samples;
        &samples[samples.len() - frames as usize * self.header().format.channels()..]
    }

    /// Reads on until frames are owed, and returns how many of them fit `room`.
    fn owe_frames<E: From<Error>>(
        &mut self,
        room: usize,
        source: &mut Source<E>,
        metadata: &mut Sink<E>,
    ) -> Result<usize, E> {
        let channels = self.header().format.channels();
        if room == 0 {
            return Err(Error::from(ErrorKind::BufferTooSmall).into());
        }
        while self.owed.frames() == 0 {
            match self.read(source)? {
                Event::Audio(samples) => {
                    self.owed = Owed::RestOfChunk((samples.len() / channels) as u64)
                }
                Event::Metadata(piece) => metadata(piece)?,
                Event::Lost { frames, .. } => self.owed = Owed::Silence(frames.end - frames.start),
                Event::End => return Ok(0),
            }
        }
        Ok(self.owed.frames().min(room as u64) as usize)
    }

    /// Reads the next record.
    ///
    /// Damage is an error. To salvage the rest, call again: that finds the next intact record,
    /// returns [`Event::Lost`], and goes on from there.
    pub fn read<E: From<Error>>(
        &mut self,
        source: &mut dyn FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<Event<'_>, E> {
        // 1. A seek has unpacked a chunk already, and owes the rest of it.
        if let Owed::AfterSeek(frames) = mem::replace(&mut self.owed, Owed::Nothing) {
            return Ok(Event::Audio(self.last_frames(frames)));
        }

        // 2. Go on from where the last call ended. After damage, this call only says what was lost.
        match self.state {
            State::Adrift => return Err(Error::from(ErrorKind::SeekFailed).into()),
            State::Ended => return Ok(Event::End),
            State::Damaged => return self.recover(source),
            State::Reading => {}
        }

        // 3. Verify the next record, but leave it in the input, so that a failure of the source can be tried again.
        let found = self.records.peek(source)?.inspect_err(|_| self.state = State::Damaged)?;
        let record = found.record;
        let Records { header, input, totals, .. } = &mut self.records;

        // 4. Unpack it if it is a chunk. A later seek may use those samples, unless a slip makes their place unsure.
        if record.frames() > 0 {
            let outcome = self.chunks.unpack(header, &record, record.payload(input.bytes()));
            self.in_hand = (outcome.is_ok() && input.slip == 0).then_some(found);
            // Without memory the record is still sound, and the next call tries it again.
            if outcome.is_err_and(|error| error.kind != ErrorKind::OutOfMemory) {
                input.take(record.byte_len());
                self.state = State::Damaged;
            }
            outcome?;
        }

        // 5. Take it. Only the last record can be empty.
        *totals = record.end;
        self.state = State::after(&record);
        Ok(match record.payload(input.take(record.byte_len())) {
            _ if record.frames() > 0 => Event::Audio(&self.chunks.samples),
            [] => Event::End,
            metadata => Event::Metadata(metadata),
        })
    }

    /// Leaves nothing in hand, and nothing owed.
    fn stop(&mut self, state: State) {
        self.in_hand = None;
        self.owed = Owed::Nothing;
        self.state = state;
    }

    /// Goes on to the next intact record, and says what is lost on the way.
    fn recover<E>(&mut self, source: &mut Source<E>) -> Result<Event<'_>, E> {
        let from = self.records.totals;
        self.stop(State::Damaged);
        self.state = if self.records.recover(source)? { State::Reading } else { State::Ended };
        let to = self.records.totals;
        Ok(Event::Lost {
            frames: from.frames..to.frames,
            metadata: from.metadata_bytes..to.metadata_bytes,
        })
    }
}

#[cfg(test)]
impl Decoder {
    pub(crate) fn path(&self) -> CodePath {
        self.chunks.routines.path
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        self.records.input.capacity() + size_of::<i32>() * self.chunks.samples.capacity()
    }
}
