//! The kinds of file that hold audio. Each module describes one, and finds the audio in it. Nothing
//! else in a file needs to be understood, since it is kept as it is.

mod aiff;
mod amiga;
pub mod chunks;
pub mod meaning;
pub mod others;
pub mod trailer;
mod wav;

use anyhow::{Error, Result, anyhow, ensure};
use bitpack_core::chunked::Format;

use crate::advice::{Advice, advised};
use crate::input::{Input, MAX_HEADER_BYTES};
use crate::pcm::Encoding;
pub use amiga::MAX_PLANAR_BYTES;
use chunks::Order;
use meaning::{Kept, Meaning};
use trailer::LEAST_UNEXPLAINED;

/// All that the tool knows of a kind of file.
#[derive(Clone, Copy)]
pub struct Kind {
    /// Its code in the metadata, which never changes.
    pub letter: u8,
    name: &'static str,
    /// The extensions that it may have with such samples, the usual one first.
    pub extensions: fn(Encoding) -> &'static [&'static str],
    /// The marks that a file may start with, and what finds its audio from the offset of that start.
    forms: &'static [(&'static [u8], Find)],
    /// An error if the stream's samples are not the file's audio, so that only the whole file can be had.
    pub meaning: fn(Kept) -> Result<Meaning>,
}

type Find = fn(&mut Input, u64) -> Result<Layout>;

impl Kind {
    /// Every kind. Recognition, names, messages and the rules for folders all follow from this.
    pub const ALL: &[Self] = &[
        Self::WAV,
        Self::PLAIN_WAV,
        Self::UNPADDED_WAV,
        Self::AIFF,
        Self::AMIGA,
        Self::STEREO_AMIGA,
        Self::RAW,
    ];

    /// Samples without a header.
    pub const RAW: Self = Self {
        letter: b'R',
        name: "raw",
        extensions: |_| &["raw"],
        forms: &[],
        meaning: Meaning::usual,
    };

    /// The names of those that a file can be recognised as.
    pub fn names() -> Vec<&'static str> {
        Self::ALL.iter().filter(|kind| !kind.forms.is_empty()).map(|kind| kind.name).collect()
    }

    /// Whether it is a WAV file.
    pub fn is_wav(self) -> bool {
        self.name == Self::WAV.name
    }

    /// Whether ffmpeg reads such samples in it as they are. It takes the others for noise, without a word.
    pub fn converts(self, encoding: Encoding) -> bool {
        use Encoding::*;
        match encoding {
            S8 | U8 | S16 => self != Self::RAW,
            S24 | S32 | F32 => self.is_wav(),
            S16Big | S24Big | S32Big | F32Big => self == Self::AIFF,
            S24High | S24Low | S24LowUnextended => false,
        }
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.letter == other.letter
    }
}

/// The bytes of audio in a file that is cut short.
#[derive(Clone, Copy)]
pub struct CutShort {
    /// By its header.
    pub promised: u64,
    /// In fact.
    pub held: u64,
}

/// Where a file's audio is, and how it is stored.
pub struct Layout {
    /// The kind of file.
    pub kind: Kind,
    /// Channels, depth and rate.
    pub format: Format,
    /// How a sample is stored.
    pub encoding: Encoding,
    /// The byte order of the sizes of its chunks.
    pub order: Order,
    /// Bytes before the audio.
    pub header_bytes: u64,
    /// Bytes of audio, if the file goes on for that long. `u64::MAX` if its header does not know.
    pub audio_bytes: u64,
}

impl Layout {
    /// That of samples without a header.
    pub fn raw(encoding: Encoding, channels: usize, rate: u32) -> Result<Self> {
        Ok(Self {
            kind: Kind::RAW,
            format: Format::new(channels, encoding.depth(), rate)?,
            encoding,
            order: Order::Little,
            header_bytes: 0,
            audio_bytes: u64::MAX,
        })
    }

    /// The bytes of a frame in the file.
    pub fn frame_bytes(&self) -> usize {
        self.format.channels() * self.encoding.bytes()
    }

    /// Whether a file of `byte_len` ends well before its header says that the audio does.
    pub fn cut_short(&self, byte_len: u64) -> Option<CutShort> {
        let held = byte_len.saturating_sub(self.header_bytes);
        // As with stray bytes, a part of a frame does not count.
        let frame_bytes = self.frame_bytes() as u64;
        let is_cut =
            (held + LEAST_UNEXPLAINED + frame_bytes - 1..u64::MAX).contains(&self.audio_bytes);
        is_cut.then_some(CutShort { promised: self.audio_bytes, held })
    }

    /// Looks into `input`, without reading it.
    pub fn find(input: &mut Input) -> Result<Self> {
        let first = input.peek(10)?;
        let (start, is_tagged) = (id3_bytes(first), matches!(first, [b'I', b'D', b'3', 2..=4, ..]));
        let bytes = input.look(start, others::TELLING_BYTES)?;
        let mut forms = Kind::ALL.iter().flat_map(|kind| kind.forms);
        let Some((_, find)) = forms.find(|(mark, _)| has_mark(&bytes, mark)) else {
            return Err(others::describe(&bytes, is_tagged));
        };
        let layout = find(input, start)?;
        ensure!(layout.header_bytes <= MAX_HEADER_BYTES as u64, chunks::too_far());
        Ok(layout)
    }
}

/// Whether `bytes` start with `mark`, in which `?` stands for any byte, and `#` for any digit.
fn has_mark(bytes: &[u8], mark: &[u8]) -> bool {
    let fits = |(&wanted, byte): (&u8, &u8)| {
        if wanted == b'#' { byte.is_ascii_digit() } else { wanted == b'?' || wanted == *byte }
    };
    bytes.len() >= mark.len() && mark.iter().zip(bytes).all(fits)
}

/// Whether a file that begins with these 12 bytes may be a WAV file.
pub fn may_be_wav(start: &[u8]) -> bool {
    start.get(8..12) == Some(b"WAVE") || start.starts_with(b"ID3")
}

/// The length of the ID3v2 tag that starts a file, or 0.
fn id3_bytes(start: &[u8]) -> u64 {
    let [b'I', b'D', b'3', _, _, flags, size @ ..] = &start[..start.len().min(10)] else {
        return 0;
    };
    let footer = if flags & 0x10 == 0 { 0 } else { 10 };
    10 + footer + size.iter().fold(0, |all, byte| all << 7 | u64::from(byte & 0x7F))
}

fn format(kind: Kind, channels: u64, encoding: Encoding, rate: u32) -> Result<Format> {
    ensure!(channels > 0, damaged("it has 0 channels"));
    let convert = kind.converts(encoding).then_some(Advice::TwoChannels(encoding.depth()));
    Format::new(channels as usize, encoding.depth(), rate).map_err(|_| {
        refusal(anyhow!("it has {channels} channels, and bitpack takes 1 to 8"), convert)
    })
}

/// For a file that can be kept as bytes, and perhaps converted.
fn refusal(cause: Error, convert: Option<Advice>) -> Error {
    advised(cause, Vec::from_iter(convert.into_iter().chain([Advice::KeepBytes])))
}

fn damaged(fault: &str) -> Error {
    refusal(anyhow!("the file is damaged or cut short: {fault}"), Some(Advice::ExportAgain))
}

fn compressed(name: &str) -> Error {
    advised(anyhow!("it holds compressed audio ({name}), and bitpack takes PCM"), [Advice::Decode])
}

/// `keep` is the best way to keep its bytes.
fn unknown(tag: &str, keep: Advice) -> Error {
    advised(
        anyhow!("its audio is in a format that bitpack does not know ({tag})"),
        [Advice::ExportAsPcm, keep],
    )
}

/// `converts` says that ffmpeg reads it.
fn too_wide(bits: u64, converts: bool) -> Error {
    if bits == 0 {
        return damaged("its samples have 0 bits");
    }
    refusal(
        anyhow!("it holds {bits}-bit samples, which bitpack does not take"),
        converts.then_some(Advice::Decode),
    )
}
