//! The shape of the audio, and the format's limits.

use super::{Error, ErrorKind};
use crate::kernels::Width;

/// Frames in every chunk but the last.
pub const CHUNK_FRAMES: usize = 32_768;
/// The most channels.
pub const MAX_CHANNELS: usize = 8;
/// The most frames, and the most bytes of metadata, in one stream.
pub const MAX_LENGTH: u64 = 1 << 48;

/// The frames in the longest chunk of a stream of `frames`, which may not be known.
pub(super) fn longest_chunk(frames: Option<u64>) -> usize {
    frames.unwrap_or(u64::MAX).min(CHUNK_FRAMES as u64) as usize
}

/// Bits in a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// -128 to 127.
    Bits8,
    /// -32,768 to 32,767.
    Bits16,
    /// -8,388,608 to 8,388,607.
    Bits24,
    /// Any `i32`.
    Bits32,
    /// Any `f32`, as its bits in an `i32`.
    Float32,
}

impl Depth {
    /// The depth of integers of 8, 16, 24 or 32 bits.
    pub const fn from_bits(bits: u32) -> Option<Self> {
        match bits {
            8 => Some(Self::Bits8),
            16 => Some(Self::Bits16),
            24 => Some(Self::Bits24),
            32 => Some(Self::Bits32),
            _ => None,
        }
    }

    /// 8, 16, 24 or 32.
    pub const fn bits(self) -> u32 {
        8 * self.bytes() as u32
    }

    /// 1 to 4.
    pub const fn bytes(self) -> usize {
        if matches!(self, Self::Float32) { 4 } else { self as usize + 1 }
    }

    /// The bits that levels give. A widening makes 32 of them.
    pub(crate) fn level_bits(self) -> u32 {
        self.bits().min(24)
    }

    pub(crate) fn width(self) -> Width {
        if self.bits() > 16 { Width::Wide } else { Width::Narrow }
    }
}

/// Channels, depth and rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    channels: u8,
    depth: Depth,
    sample_rate: u32,
}

impl Format {
    /// That of a bare wave.
    pub(crate) const WAVE: Self = Self { channels: 1, depth: Depth::Bits16, sample_rate: 0 };

    /// `sample_rate` is in hertz, and only stored: 0 suits a wave that has none.
    pub fn new(channels: usize, depth: Depth, sample_rate: u32) -> Result<Self, Error> {
        match channels {
            1..=MAX_CHANNELS => Ok(Self { channels: channels as u8, depth, sample_rate }),
            _ => Err(ErrorKind::Channels.into()),
        }
    }

    /// Samples in a frame.
    pub const fn channels(self) -> usize {
        self.channels as usize
    }

    /// Bits in a sample.
    pub const fn depth(self) -> Depth {
        self.depth
    }

    /// Frames in a second.
    pub const fn sample_rate(self) -> u32 {
        self.sample_rate
    }

    /// Bytes that a frame takes as PCM.
    pub const fn frame_bytes(self) -> usize {
        self.channels() * self.depth.bytes()
    }
}
