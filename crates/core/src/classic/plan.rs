//! The public face of packing.

use alloc::vec::Vec;

use super::{Error, Options, PLANES, Plane, max_packed_bytes, pack, planes, small};
use crate::{CodePath, memory};

/// Samples whose packed form is measured but not yet written.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    path: CodePath,
    samples: &'a [i16],
    options: Options,
    planes: [Plane; PLANES],
    bit_len: u32,
}

impl<'a> Plan<'a> {
    /// Measures `samples` under `options`.
    pub fn new(samples: &'a [i16], options: Options) -> Result<Self, Error> {
        Self::best_of(samples, &[options], CodePath::detect())
    }

    /// Measures `samples` under the options that pack them smallest; the lowest flags win a tie.
    pub fn best(samples: &'a [i16]) -> Result<Self, Error> {
        Self::best_of(samples, &Options::ALL, CodePath::detect())
    }

    /// Measures `samples` on `path` under each of `candidates`, and keeps the first that packs
    /// smallest. No candidates means no coding.
    pub fn best_of(
        samples: &'a [i16],
        candidates: &[Options],
        path: CodePath,
    ) -> Result<Self, Error> {
        let candidates = if candidates.is_empty() { &Options::ALL[..1] } else { candidates };
        max_packed_bytes(samples.len())?;
        Ok(Self::measure(samples, candidates, u32::MAX, path))
    }

    /// Gives up on candidates that take over `budget` bits, so a plan that is longer must not be written.
    pub(crate) fn measure(
        samples: &'a [i16],
        candidates: &[Options],
        budget: u32,
        path: CodePath,
    ) -> Self {
        let (options, planes) = if cfg!(feature = "small") {
            planes::smallest(candidates, |options| small::measure(samples, options))
        } else {
            pack::measure(path, samples, candidates, budget)
        };
        Self { path, samples, options, planes, bit_len: planes::bit_len(&planes) }
    }

    /// The options that the stream must be unpacked with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The kind and cost of each plane.
    pub fn planes(&self) -> &[Plane; PLANES] {
        &self.planes
    }

    /// The stream's length in bits.
    pub fn bit_len(&self) -> u32 {
        self.bit_len
    }

    /// The stream's length in bytes. The last byte's unused bits are zero.
    pub fn byte_len(&self) -> usize {
        self.bit_len().div_ceil(8) as usize
    }

    /// Writes the stream to a new vector.
    pub fn pack(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = memory::zeroed(self.byte_len()).map_err(|_| Error::OutOfMemory)?;
        self.pack_into(&mut bytes)?;
        Ok(bytes)
    }

    /// Writes the stream to the first [`byte_len`](Self::byte_len) bytes of `out`, and touches
    /// no others. Does not allocate.
    pub fn pack_into(&self, out: &mut [u8]) -> Result<(), Error> {
        self.pack_exactly(out.get_mut(..self.byte_len()).ok_or(Error::BufferTooSmall)?);
        Ok(())
    }

    pub(crate) fn pack_exactly(&self, out: &mut [u8]) {
        if cfg!(feature = "small") {
            small::write(self.samples, self.options, &self.planes, out)
        } else {
            pack::write(self.path, self.samples, self.options, &self.planes, out)
        }
    }
}
