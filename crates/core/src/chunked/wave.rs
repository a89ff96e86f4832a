//! Bare waves: mono 16-bit samples, for a program with a file format of its own.
//!
//! A wave has the compression of `.bpk` without its header and checksums, and is never more than a
//! byte larger than the best [`classic`] stream. Store its size and its sample count beside it.
//!
//! ```
//! use bitpack_core::wave::{Effort, Packer, Reader};
//!
//! let saw: Vec<i16> = (0..2000).map(|i| i % 100 * 300).collect();
//! let bytes = Packer::new().effort(Effort::Best).pack(&saw)?;
//! assert!(bytes.len() < 64);
//! assert_eq!(Reader::new(&bytes).unpack(saw.len())?, saw);
//! # Ok::<(), bitpack_core::wave::Error>(())
//! ```

use alloc::vec::Vec;

use super::coding::chunk::Chunk;
use super::coding::excerpt::Excerpt;
use super::coding::sequence::Sequence;
use super::container::record::CHANNEL_ALLOWANCE;
use super::samples::{Source, Target};
use super::stages::{Frames, Payloads, Settings};
use super::{CHUNK_FRAMES, Field, Format, LATEST_VERSION, Routines};
pub use super::{Effort, Error, ErrorKind};
use crate::bits::BitReader;
use crate::classic::{self, Options, Plan};
use crate::{CodePath, memory};

/// The low bits of the first byte say what follows. The other two codes are for later versions.
const KIND_BITS: u32 = 2;
const CLASSIC: u8 = 0;
const CHUNKS: u8 = 1;
/// The most bytes of a chunk, with the kind before it.
const MAX_CHUNK_BYTES: usize = 2 * CHUNK_FRAMES + CHANNEL_ALLOWANCE + 1;

/// The most bytes that `sample_count` samples can pack to.
pub fn max_packed_bytes(sample_count: usize) -> Result<usize, Error> {
    match classic::max_packed_bytes(sample_count) {
        Ok(bytes) => Some(1 + bytes),
        Err(_) => sample_count.div_ceil(CHUNK_FRAMES).checked_mul(MAX_CHUNK_BYTES),
    }
    .filter(|&bytes| isize::try_from(bytes).is_ok())
    .ok_or(ErrorKind::TooLong.into())
}

/// The settings for packing.
#[derive(Clone, Copy, Debug)]
pub struct Packer {
    effort: Effort,
    path: CodePath,
}

impl Default for Packer {
    fn default() -> Self {
        Self::new()
    }
}

impl Packer {
    /// Packs at the default effort.
    pub fn new() -> Self {
        Self { effort: Effort::Default, path: CodePath::detect() }
    }

    /// Packs at `effort` instead.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Packs on `path` instead of [`CodePath::detect`].
    pub fn on(self, path: CodePath) -> Self {
        Self { path, ..self }
    }

    /// Packs `samples` to a new vector.
    pub fn pack(&self, samples: &[i16]) -> Result<Vec<u8>, Error> {
        let mut bytes = memory::zeroed(max_packed_bytes(samples.len())?)?;
        let len = self.pack_into(samples, &mut bytes)?;
        bytes.truncate(len);
        Ok(bytes)
    }

    /// Packs `samples` to the start of `out`, and returns the bytes that they take.
    pub fn pack_into(&self, samples: &[i16], out: &mut [u8]) -> Result<usize, Error> {
        let plan = Plan::best_of(samples, &Options::ALL, self.path).ok();
        let room = plan.map_or(out.len(), |plan| plan.byte_len().min(out.len()));
        if let Some(len) = self.pack_chunks(samples, &mut out[..room])? {
            return Ok(len);
        }
        let plan = plan.ok_or(ErrorKind::BufferTooSmall)?;
        let out = out.get_mut(..=plan.byte_len()).ok_or(ErrorKind::BufferTooSmall)?;
        out[0] = CLASSIC + ((plan.options().flags() as u8) << KIND_BITS);
        plan.pack_exactly(&mut out[1..]);
        Ok(out.len())
    }

    /// `None` if they do not fit.
    fn pack_chunks(&self, samples: &[i16], out: &mut [u8]) -> Result<Option<usize>, Error> {
        let settings = Settings { format: Format::WAVE, effort: self.effort, path: self.path };
        let (mut payloads, mut len) = (Payloads::new(settings, Some(samples.len() as u64))?, 0);
        for chunk in Frames::chunks(Source::Short(samples), samples.len()) {
            let payload = payloads.next(chunk, if chunk.start == 0 { KIND_BITS } else { 0 });
            let Some(room) = out.get_mut(len..len + payload.len()) else { return Ok(None) };
            room.copy_from_slice(payload);
            len += payload.len();
        }
        let Some(first) = out.first_mut() else { return Ok(None) };
        // An empty wave has no chunk, so its kind has the byte to itself.
        *first = CHUNKS + if len > 0 { *first } else { 0 };
        Ok(Some(len.max(1)))
    }
}

/// A packed wave. Reading one allocates nothing unless it was packed at [`Effort::Best`], and then
/// under 1 MB.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    routines: Routines,
}

impl<'a> Reader<'a> {
    /// `bytes` are the whole wave, and nothing else.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::with(Routines::default(), bytes)
    }

    /// [`new`](Self::new), for the C layer.
    #[doc(hidden)]
    pub fn with(routines: Routines, bytes: &'a [u8]) -> Self {
        Self { bytes, routines }
    }

    /// Unpacks on `path` instead of [`CodePath::detect`].
    pub fn on(self, path: CodePath) -> Self {
        Self { routines: self.routines.on(path), ..self }
    }

    /// Unpacks a wave of `sample_count` to a new vector.
    pub fn unpack(&self, sample_count: usize) -> Result<Vec<i16>, Error> {
        let mut samples = memory::zeroed(sample_count)?;
        self.unpack_into(&mut samples)?;
        Ok(samples)
    }

    /// Unpacks a wave as long as `out`. With no checksum, damage may give wrong samples and no error.
    pub fn unpack_into(&self, out: &mut [i16]) -> Result<(), Error> {
        let (&first, rest) = self.bytes.split_first().ok_or(ErrorKind::Truncated)?;
        let len = match first % (1 << KIND_BITS) {
            CLASSIC if first >> 4 == 0 => {
                1 + self.routines.unpack_classic(rest, u32::from(first) >> KIND_BITS, out)? as usize
            }
            CHUNKS => self.unpack_chunks(out)?.max(1),
            _ => return Err(ErrorKind::Reserved(Field::Kind).into()),
        };
        if len < self.bytes.len() { Err(ErrorKind::TrailingData.into()) } else { Ok(()) }
    }

    /// Returns the bytes that they took.
    fn unpack_chunks(&self, out: &mut [i16]) -> Result<usize, ErrorKind> {
        let (mut sequence, mut len) = (Sequence::default(), 0);
        for (samples, number) in out.chunks_mut(CHUNK_FRAMES).zip(0..) {
            let bytes = &self.bytes[len..self.bytes.len().min(len + MAX_CHUNK_BYTES)];
            let mut input = BitReader::new(bytes);
            input.skip(if number == 0 { KIND_BITS } else { 0 });
            let mut chunk =
                Chunk::open(self.routines, LATEST_VERSION, Format::WAVE, samples.len(), input)?;
            let (frames, mut out) = (samples.len(), Target::Short(samples));
            sequence.read(number, &mut chunk, Excerpt::whole(frames, &mut out))?;
            if chunk.byte_len() > bytes.len() as u64 {
                return Err(ErrorKind::Malformed);
            }
            len += chunk.byte_len() as usize;
        }
        Ok(len)
    }
}
