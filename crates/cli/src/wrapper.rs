//! What a file had around its samples, as a `.bpk` stream's metadata tells it. docs/command.md
//! specifies these bytes, and they never change.

use bitpack_core::chunked::Depth;

use crate::pcm::Encoding;

const MAGIC: &[u8] = b"\x89bpf";
/// Bytes in a tag. The rest of the metadata is the file's own bytes.
pub const TAG_BYTES: usize = MAGIC.len() + 2;

/// The kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A 44-byte header, the audio, and a zero if that makes the length even. It needs no tag.
    PlainWav,
    /// The same, without that zero.
    UnpaddedWav,
    /// Any other WAV file.
    Wav,
    /// Samples without a header.
    Raw,
}

/// The kind of file, and how it stores a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wrapper {
    /// The kind of file.
    pub kind: Kind,
    /// How it stores a sample.
    pub encoding: Encoding,
}

impl Wrapper {
    /// A plain WAV file.
    pub fn plain(depth: Depth) -> Self {
        Self { kind: Kind::PlainWav, encoding: Encoding::usual(depth) }
    }

    /// The bytes that start the metadata.
    pub fn tag(self) -> Vec<u8> {
        let letter = match self.kind {
            Kind::PlainWav => return Vec::new(),
            Kind::UnpaddedWav => b'U',
            Kind::Wav => b'W',
            Kind::Raw => b'R',
        };
        [MAGIC, &[letter, self.encoding as u8]].concat()
    }

    /// Reads the tag. Metadata without one belongs to another program, and gives a plain WAV file.
    pub fn of(metadata: &[u8], depth: Depth) -> Self {
        let kinds = [Kind::UnpaddedWav, Kind::Wav, Kind::Raw].into_iter();
        kinds
            .flat_map(|kind| Encoding::ALL.map(|encoding| Self { kind, encoding }))
            .find(|wrapper| {
                wrapper.encoding.depth() == depth && metadata.starts_with(&wrapper.tag())
            })
            .unwrap_or(Self::plain(depth))
    }

    /// Whether the header is made from the format and the length, instead of being kept.
    pub fn is_plain(self) -> bool {
        matches!(self.kind, Kind::PlainWav | Kind::UnpaddedWav)
    }

    /// The zeros that follow `audio_bytes` without being kept.
    pub fn pad(self, audio_bytes: u64) -> u64 {
        if self.kind == Kind::PlainWav { audio_bytes % 2 } else { 0 }
    }
}
