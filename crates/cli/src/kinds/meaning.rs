//! What a packed file's own header says of its audio, beyond the stream's format. `--wav` needs that.

use anyhow::Result;

use super::chunks::{self, Chunk, FORM_BYTES, Order};
use super::id3_bytes;
use crate::input::Input;
use crate::pcm::Encoding;

/// What the samples of a stream mean.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Meaning {
    /// WAVE's mask of the channels' speakers, or 0 if none is stated.
    pub speakers: u32,
    /// Full scale is 2 to this power. It is 0 but for Cool Edit's floats.
    pub scale_bits: u32,
}

impl Meaning {
    pub(super) fn usual(_: Kept) -> Result<Self> {
        Ok(Self::default())
    }

    /// A float `sample`, as its bits, at the usual full scale of 1.
    pub fn rescale(self, sample: i32) -> i32 {
        (f32::from_bits(sample as u32) / (1 << self.scale_bits) as f32).to_bits() as i32
    }
}

/// What a stream has kept of a file.
pub struct Kept<'a> {
    pub(crate) encoding: Encoding,
    /// The bytes before the audio.
    pub(crate) header: &'a [u8],
    /// The first of those after it.
    pub(crate) trailer: &'a [u8],
}

impl Kept<'_> {
    pub(super) fn find(&self, id: &str, order: Order) -> Result<Option<Chunk>> {
        let Self { header, trailer, .. } = *self;
        // A pad byte may start the trailer.
        for (bytes, first) in [(header, id3_bytes(header) + FORM_BYTES), (trailer, 0), (trailer, 1)]
        {
            if let Some(chunk) = chunks::find(&mut Input::pipe(bytes), first, order, id)? {
                return Ok(Some(chunk));
            }
        }
        Ok(None)
    }
}
