//! Unpacking a stream that is all in memory.

use alloc::vec::Vec;

use super::coding::chunk::Chunk;
use super::coding::excerpt::Excerpt;
use super::coding::sequence::{Anchor, Sequence};
use super::container::finder::ChunkFinder;
use super::container::record::{Record, chunk_of};
use super::container::scan::{Cursor, Found, Scanner};
use super::samples::Target;
use super::{CHUNK_FRAMES, Error, ErrorKind, Header, MAX_LENGTH, Routines, Sample};
use crate::bits::BitReader;
use crate::{CodePath, memory};

/// How much a stream holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contents {
    /// Frames of audio.
    pub frames: u64,
    /// Bytes of metadata.
    pub metadata_bytes: u64,
    /// How many of those come before the audio.
    pub leading_metadata_bytes: u64,
}

/// A whole stream. In version 1 only [`unpack`](Self::unpack) allocates; version 2 borrows under
/// 1 MB while it is decoded. After an error, an output buffer holds nothing of use.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    header: Header,
    routines: Routines,
}

impl<'a> Reader<'a> {
    /// Reads the header.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::with(Routines::default(), bytes)
    }

    /// [`new`](Self::new), for the C layer.
    #[doc(hidden)]
    pub fn with(routines: Routines, bytes: &'a [u8]) -> Result<Self, Error> {
        Ok(Self { bytes, header: Header::parse(bytes)?, routines })
    }

    /// Unpacks on `path` instead of [`CodePath::detect`].
    pub fn on(self, path: CodePath) -> Self {
        Self { routines: self.routines.on(path), ..self }
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Verifies every checksum, without decoding, and counts what is really there.
    pub fn contents(&self) -> Result<Contents, Error> {
        let mut contents = Contents::default();
        self.for_each_record(&mut |record, _| {
            (contents.frames, contents.metadata_bytes) =
                (record.end.frames, record.end.metadata_bytes);
            if record.end.frames == 0 {
                contents.leading_metadata_bytes = record.end.metadata_bytes;
            }
            Ok(())
        })?;
        Ok(contents)
    }

    /// Copies all metadata to the start of `out`, and returns its length.
    pub fn metadata_into(&self, out: &mut [u8]) -> Result<usize, Error> {
        let mut len = 0;
        self.metadata_with(&mut |piece| {
            out.get_mut(len..len + piece.len())
                .ok_or(ErrorKind::BufferTooSmall)?
                .copy_from_slice(piece);
            len += piece.len();
            Ok(())
        })?;
        Ok(len)
    }

    /// Hands each piece of metadata to `sink`, in order.
    pub fn metadata_with(
        &self,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.for_each_record(&mut |record, payload| {
            if record.frames() == 0 { sink(payload) } else { Ok(()) }
        })
    }

    /// The most samples that [`unpack_into`](Self::unpack_into) will write, for the C layer. If the
    /// header has no length, it is found by trusting the heads of the records.
    #[doc(hidden)]
    pub fn max_samples(&self) -> usize {
        let frames = self.header.frames.unwrap_or_else(|| {
            let mut stream = Scanner { header: &self.header, window: &mut { self.bytes } };
            let mut next = Cursor::first(&self.header);
            while let Ok(found) = stream.next_head(next) {
                next = found.end();
            }
            next.totals.frames
        });
        usize::try_from(frames * self.header.format.channels() as u64).unwrap_or(usize::MAX)
    }

    /// Unpacks all audio to a new vector, sized by the chunks that are there.
    pub fn unpack<S: Sample>(&self) -> Result<Vec<S>, Error> {
        let samples = self.contents()?.frames * self.header.format.channels() as u64;
        let mut out = memory::zeroed(usize::try_from(samples).map_err(|_| ErrorKind::TooLong)?)?;
        self.unpack_into(&mut out)?;
        Ok(out)
    }

    /// Unpacks all audio to the start of `out`, and returns the number of frames.
    pub fn unpack_into<S: Sample>(&self, out: &mut [S]) -> Result<usize, Error> {
        self.decode_all(&mut S::target(out))
    }

    /// Fills `out` with the frames from number `first_frame` on. Only their own chunks are
    /// decoded, and damage elsewhere does not matter. A loop in version 2 also needs the chunk in
    /// which it starts.
    pub fn unpack_range<S: Sample>(&self, first_frame: u64, out: &mut [S]) -> Result<(), Error> {
        self.decode_range(first_frame, &mut S::target(out))
    }

    fn decode_all(&self, out: &mut Target) -> Result<usize, Error> {
        let (capacity, mut frames) = (self.header.format.whole_frames(out.source())? as u64, 0);
        let mut sequence = Sequence::default();
        self.for_each_record(&mut |record, payload| {
            if self.header.frames.unwrap_or(record.end.frames) > capacity {
                return Err(ErrorKind::BufferTooSmall.into());
            }
            if record.frames() > 0 {
                let excerpt = Excerpt { frames: 0..record.frames(), out, out_frame: frames };
                self.decode(&mut sequence, record, payload, excerpt)?;
            }
            frames += record.frames();
            Ok(())
        })?;
        Ok(frames)
    }

    fn decode_range(&self, first_frame: u64, out: &mut Target) -> Result<(), Error> {
        let frames = self.header.format.frames(out.source())?;
        if first_frame.saturating_add(frames as u64) > self.header.frames.unwrap_or(MAX_LENGTH) {
            return Err(ErrorKind::OutOfRange.into());
        }
        let (mut finder, mut sequence, mut done) = (self.finder(), Sequence::default(), 0);
        while done < frames {
            let frame = first_frame + done as u64;
            let (record, payload) = self.find(&mut finder, frame)?;
            if done == 0 {
                sequence.anchor = self.find_anchor(&record, payload)?;
            }
            let start = (frame - record.start.frames) as usize;
            let len = (record.frames() - start).min(frames - done);
            self.decode(
                &mut sequence,
                &record,
                payload,
                Excerpt { frames: start..start + len, out, out_frame: done },
            )?;
            done += len;
        }
        Ok(())
    }

    /// The chunk that this one repeats, if it is a repeat and names one that is not.
    fn find_anchor(&self, record: &Record, payload: &'a [u8]) -> Result<Option<Anchor<'a>>, Error> {
        let Some(number) = self.open(record, payload)?.anchor(record.number()) else {
            return Ok(None);
        };
        let (record, payload) = self.find(&mut self.finder(), number * CHUNK_FRAMES as u64)?;
        let chunk = self.open(&record, payload)?;
        Ok(chunk.can_be_anchor().then_some(Anchor { number, chunk }))
    }

    fn finder(&self) -> ChunkFinder {
        ChunkFinder::new(Cursor::first(&self.header))
    }

    /// The record and the payload of the chunk that holds `frame`.
    fn find(&self, finder: &mut ChunkFinder, frame: u64) -> Result<(Record, &'a [u8]), Error> {
        let mut stream = Scanner { header: &self.header, window: &mut { self.bytes } };
        let Found { byte, record } = finder.find(&mut stream, frame)?;
        Ok((record, record.payload(&self.bytes[byte as usize..])))
    }

    fn open(&self, record: &Record, payload: &'a [u8]) -> Result<Chunk<'a>, Error> {
        Chunk::open(
            self.routines,
            self.header.version(),
            self.header.format,
            record.frames(),
            BitReader::new(payload),
        )
        .map_err(|kind| kind.at(chunk_of(record.start.frames)))
    }

    fn decode(
        &self,
        sequence: &mut Sequence<'a>,
        record: &Record,
        payload: &'a [u8],
        excerpt: Excerpt,
    ) -> Result<(), Error> {
        let mut chunk = self.open(record, payload)?;
        sequence
            .read(record.number(), &mut chunk, excerpt)
            .and_then(|()| chunk.ends_at(payload.len()))
            .map_err(|kind| kind.at(chunk_of(record.start.frames)))
    }

    // Three calls share this, and a copy in each would take a player past its limit of size.
    #[inline(never)]
    fn for_each_record(&self, visit: &mut Visit<'a, '_>) -> Result<(), Error> {
        let mut stream = Scanner { header: &self.header, window: &mut { self.bytes } };
        let mut next = Cursor::first(&self.header);
        loop {
            let found = stream.next_record(next)?;
            visit(&found.record, found.record.payload(&self.bytes[found.byte as usize..]))?;
            next = found.end();
            if found.record.last {
                return if next.byte == self.bytes.len() as u64 {
                    Ok(())
                } else {
                    Err(ErrorKind::TrailingData.into())
                };
            }
        }
    }
}

type Visit<'a, 'b> = dyn FnMut(&Record, &'a [u8]) -> Result<(), Error> + 'b;
