//! Turns a file's bytes around its audio into metadata.

use std::borrow::Cow;

use crate::deflate::deflate;
use crate::wrapper::Wrapper;

/// Starting DEFLATE takes longer than packing a short sample, so a smaller gain is not worth the time.
const LEAST_DEFLATE_GAIN: usize = 64;

/// How the bytes after the audio are kept.
pub enum Keeper {
    /// A plain WAV file has none to keep.
    Nothing,
    AsTheyAre,
    /// With the first of them, which were deflated on trial, and what that gave.
    Deflated {
        start: Vec<u8>,
        deflated: Vec<u8>,
    },
}

impl Keeper {
    /// Decides from the `header` and the start of the trailer. Also returns the metadata that comes
    /// before the audio.
    pub fn new(wrapper: Wrapper, header: &[u8], trailer_start: &[u8]) -> (Self, Vec<u8>) {
        if wrapper.is_plain() {
            return (Self::Nothing, wrapper.tag());
        }
        if header.len().max(trailer_start.len()) >= LEAST_DEFLATE_GAIN {
            let (short_header, deflated) = (deflate(header), deflate(trailer_start));
            let gain = header.len().saturating_sub(short_header.len())
                + trailer_start.len().saturating_sub(deflated.len());
            if gain >= LEAST_DEFLATE_GAIN {
                let tag = Wrapper { is_deflated: true, ..wrapper }.tag();
                let keeper = Self::Deflated { start: trailer_start.into(), deflated };
                return (keeper, [tag, short_header].concat());
            }
        }
        (Self::AsTheyAre, [&wrapper.tag(), header].concat())
    }

    /// The metadata for a `piece` of the trailer.
    pub fn keep<'a>(&'a self, piece: &'a [u8]) -> Cow<'a, [u8]> {
        match self {
            Self::Nothing => Cow::default(),
            Self::AsTheyAre => piece.into(),
            Self::Deflated { start, deflated } if start == piece => deflated.into(),
            Self::Deflated { .. } => deflate(piece).into(),
        }
    }
}
