//! The public face of unpacking.

use alloc::vec::Vec;

use super::{Error, Options, max_packed_bytes, small, unpack};
use crate::{CodePath, memory};

/// Packed bits, with the three facts that unpacking them takes.
#[derive(Clone, Copy, Debug)]
pub struct Stream<'a> {
    pub(super) path: CodePath,
    pub(super) bytes: &'a [u8],
    pub(super) bit_len: u32,
    pub(super) sample_count: usize,
    pub(super) options: Options,
}

impl<'a> Stream<'a> {
    /// Takes the first `bit_len` bits of `bytes`. Bits after the last plane are ignored.
    ///
    /// A stream with over 16 samples to the bit is checked here in full, so that a few damaged
    /// bytes cannot make their reader allocate or fill a large buffer.
    #[inline]
    pub fn new(
        bytes: &'a [u8],
        bit_len: u32,
        sample_count: usize,
        options: Options,
    ) -> Result<Self, Error> {
        max_packed_bytes(sample_count)?;
        let bytes = bytes.get(..bit_len.div_ceil(8) as usize).ok_or(Error::Damaged)?;
        let stream = Self { path: CodePath::detect(), bytes, bit_len, sample_count, options };
        if sample_count / 16 > bit_len as usize {
            stream.check()?;
        }
        Ok(stream)
    }

    fn check(&self) -> Result<u32, Error> {
        if cfg!(feature = "small") { small::read(self, &mut []) } else { unpack::check(self) }
    }

    /// Unpacks on `path` instead of [`CodePath::detect`].
    pub fn on(self, path: CodePath) -> Self {
        Self { path, ..self }
    }

    /// Unpacks to a new vector.
    pub fn unpack(&self) -> Result<Vec<i16>, Error> {
        let mut samples = memory::zeroed(self.sample_count).map_err(|_| Error::OutOfMemory)?;
        self.unpack_into(&mut samples)?;
        Ok(samples)
    }

    /// Unpacks to the start of `out`, which holds nothing of use after an error. Does not allocate.
    pub fn unpack_into(&self, out: &mut [i16]) -> Result<(), Error> {
        self.unpack_counting(out).map(drop)
    }

    /// Returns how many bits the planes took.
    fn unpack_counting(&self, out: &mut [i16]) -> Result<u32, Error> {
        let out = out.get_mut(..self.sample_count).ok_or(Error::BufferTooSmall)?;
        if cfg!(feature = "small") { small::read(self, out) } else { unpack::read(self, out) }
    }
}

/// Fills `out` from the stream that `bytes` start with, and returns how many bytes that takes, or
/// `None` if it is damaged. This is how the other formats read the classic streams inside them.
#[doc(hidden)]
pub fn unpack_inner(
    path: CodePath,
    bytes: &[u8],
    options: Options,
    out: &mut [i16],
) -> Option<u32> {
    let bit_len = u32::try_from(bytes.len().saturating_mul(8)).unwrap_or(u32::MAX);
    let stream = Stream::new(bytes, bit_len, out.len(), options).ok()?.on(path);
    Some(stream.unpack_counting(out).ok()?.div_ceil(8))
}
