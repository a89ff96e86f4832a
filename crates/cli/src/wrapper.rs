//! What a file had around its samples, as a `.bpk` stream's metadata tells it. docs/command.md
//! specifies these bytes, and they never change.

use std::fmt;

use anyhow::{Context, Result, ensure};
use bitpack_core::chunked::{Depth, Format};

use crate::kinds::Kind;
use crate::pcm::Encoding;

const MAGIC: &[u8] = b"\x89bpf";
/// The most bytes in a tag. The rest of the metadata is the file's own bytes.
pub const MAX_TAG_BYTES: usize = MAGIC.len() + 3;

/// The error for a tag that only a later release can have written.
#[derive(Debug)]
pub struct LaterRelease;

impl fmt::Display for LaterRelease {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(
            "its metadata has a code that this release does not know, so the whole file needs a \
             later release of bitpack",
        )
    }
}

/// What packing took off the file's name. The numbers are kept in metadata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Whatever the kind of file and the stream's name suggest.
    Usual = 0,
    /// Nothing.
    Nothing = 1,
    /// `.wav`.
    Wav = 2,
    /// `.raw`.
    Raw = 3,
}

impl Ending {
    /// Every ending, in the order of their numbers.
    pub const ALL: [Self; 4] = [Self::Usual, Self::Nothing, Self::Wav, Self::Raw];
}

/// All that the tag at the start of the metadata says.
#[derive(Clone, Copy, PartialEq)]
pub struct Wrapper {
    /// The kind of file.
    pub kind: Kind,
    /// How it stores a sample.
    pub encoding: Encoding,
    /// How its name ended.
    pub ending: Ending,
    /// A bit for each letter of that ending that was a capital, the first letter's lowest.
    pub capitals: u8,
    /// Whether the rest of the metadata is compressed.
    pub is_deflated: bool,
}

impl Wrapper {
    /// With the usual name, and nothing compressed.
    pub fn new(kind: Kind, encoding: Encoding) -> Self {
        Self { kind, encoding, ending: Ending::Usual, capitals: 0, is_deflated: false }
    }

    /// A plain WAV file.
    pub fn plain(depth: Depth) -> Self {
        Self::new(Kind::PLAIN_WAV, Encoding::usual(depth))
    }

    /// The bytes that start the metadata: the fewest that say it, which the most releases read.
    pub fn tag(self) -> Vec<u8> {
        let (letter, encoding) = (self.kind.letter, self.encoding as u8);
        match self.capitals << 3 | (self.ending as u8) << 1 | u8::from(self.is_deflated) {
            0 if self == Self::plain(self.encoding.depth()) => Vec::new(),
            0 => [MAGIC, &[letter, encoding]].concat(),
            flags => [MAGIC, &[letter.to_ascii_lowercase(), encoding, flags]].concat(),
        }
    }

    /// Reads the tag. `None` if there is none, so that any metadata is another program's. An error
    /// if the tag is ours, but cannot be followed.
    pub fn of(metadata: &[u8], format: Format) -> Result<Option<Self>> {
        if !metadata.starts_with(MAGIC) {
            return Ok(None);
        }
        let wrapper = Self::parse(metadata).filter(|wrapper| metadata.starts_with(&wrapper.tag()));
        let wrapper = wrapper.context(LaterRelease)?;
        ensure!(
            wrapper.encoding.depth() == format.depth()
                && (wrapper.kind != Kind::STEREO_AMIGA || format.channels() == 2),
            "its metadata does not fit its audio"
        );
        Ok(Some(wrapper))
    }

    fn parse(metadata: &[u8]) -> Option<Self> {
        let [letter, encoding, rest @ ..] = metadata.strip_prefix(MAGIC)? else { return None };
        let flags = if letter.is_ascii_lowercase() { *rest.first()? } else { 0 };
        Some(Self {
            kind: *Kind::ALL.iter().find(|kind| kind.letter == letter.to_ascii_uppercase())?,
            encoding: *Encoding::ALL.get(usize::from(*encoding))?,
            ending: Ending::ALL[usize::from(flags >> 1 & 3)],
            capitals: flags >> 3 & 7,
            is_deflated: flags & 1 == 1,
        })
    }

    /// The extensions that such a file may have, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        (self.kind.extensions)(self.encoding)
    }

    /// Whether the header is made from the format and the length, instead of being kept.
    pub fn is_plain(self) -> bool {
        [Kind::PLAIN_WAV, Kind::UNPADDED_WAV].contains(&self.kind)
    }

    /// The zeros that follow `audio_bytes` without being kept.
    pub fn pad(self, audio_bytes: u64) -> u64 {
        if self.kind == Kind::PLAIN_WAV { audio_bytes % 2 } else { 0 }
    }
}
