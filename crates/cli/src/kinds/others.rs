//! Names the files that are not PCM audio, and says what to do with each.

use std::path::Path;

use bitpack_core::chunked::Depth;

use super::{Kind, has_mark};
use crate::advice::{Advice, advised};
use crate::refusal::OtherKind;
use crate::song;

/// How much of a file [`describe`] needs.
pub const TELLING_BYTES: usize = 1084;

/// Where a mark is, the mark, and the format that has it, after "a" or "an". A short mark goes on into the
/// format's version or a size, since a file of any kind may start with a word.
type Mark = (usize, &'static [u8], &'static str);

const MODULES: [Mark; 11] = [
    (0, b"Extended Module: ", "an XM"),
    (0, b"IMPM", "an IT"),
    (44, b"SCRM", "an S3M"),
    (0, b"MMD#", "a MED"),
    (0, b"MMDC", "a MED"),
    (1080, b"M.K.", "a MOD"),
    (1080, b"M!K!", "a MOD"),
    (1080, b"FLT#", "a MOD"),
    (1080, b"#CHN", "a MOD"),
    (1080, b"##CH", "a MOD"),
    (0, b"MTM\x10", "an MTM"),
];
const CODED: [Mark; 13] = [
    (0, b"OggS\0", "an Ogg"),
    (0, b"wvpk?????\x04", "a WavPack"),
    (0, b"MAC ?\x0E", "a Monkey's Audio"),
    (0, b"MAC ?\x0F", "a Monkey's Audio"),
    (0, b"caff\0\x01", "a CAF"),
    (0, b".snd\0", "a Sun AU"),
    (0, b"riff\x2E\x91\xCF\x11", "a Wave64"),
    (0, b"\0\0??ftyp", "an MP4"),
    (0, b"ADIF", "an AAC"),
    (0, b"Creative Voice File\x1A", "a VOC"),
    (0, b"TTA1?\0", "a TTA"),
    (0, b"\x1A\x45\xDF\xA3", "a WebM or Matroska"),
    (0, b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", "a WMA"),
];

/// The kind of MPEG audio whose frame starts `bytes`. Its mark is only 11 ones, so the fields that
/// follow must be valid too.
fn mpeg(bytes: &[u8]) -> Option<&'static str> {
    let &[0xFF, second @ 0xE0..=0xFF, third, ..] = bytes else { return None };
    let (version, layer) = (second >> 3 & 3, second >> 1 & 3);
    let has_rates = version != 1 && (1..15).contains(&(third >> 4)) && third >> 2 & 3 != 3;
    match layer {
        0 if version >= 2 && third >> 2 & 15 < 13 => Some("an AAC"),
        1 if has_rates => Some("an MP3"),
        2 if has_rates => Some("an MP2"),
        _ => None,
    }
}

/// Whether `bytes` are text, or a picture in MP4's container: HEIF, AVIF or a Canon camera's. Such a picture
/// says so in one of the brands of its first box.
fn is_text_or_picture(bytes: &[u8]) -> bool {
    let brands = match bytes {
        [0, 0, 0, size, b'f', b't', b'y', b'p', ..] => bytes.get(8..usize::from(*size)),
        _ => None,
    };
    let is_picture =
        |brand: &[u8]| matches!(brand, b"mif1" | b"msf1" | b"avif" | b"avis" | b"heic" | b"crx ");
    brands.is_some_and(|brands| brands.chunks(4).any(is_picture))
        || bytes.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace())
}

/// The refusal of a file that starts with `bytes`, after an ID3 tag if it `is_tagged`.
pub fn describe(bytes: &[u8], is_tagged: bool) -> anyhow::Error {
    let among = |marks: &[Mark]| {
        let has = |(at, mark, _): &&Mark| bytes.get(*at..).is_some_and(|it| has_mark(it, mark));
        marks.iter().find(has).filter(|_| !is_text_or_picture(bytes)).map(|(_, _, name)| *name)
    };
    let unread = |name: &'static str, noun: &str, ways_out: &[Advice]| {
        let format = name.split_once(' ').map_or(name, |(_article, format)| format);
        let reason = format!("it is {name} {noun}, which bitpack does not read");
        advised(OtherKind::unread(format, reason), ways_out)
    };
    if bytes.starts_with(b"bpk") {
        advised(OtherKind::new("it is already packed"), [Advice::Unpack])
    } else if song::is_song(bytes) {
        advised(OtherKind::new("it is a klystrack file"), [Advice::Extract])
    } else if has_mark(bytes, b"fLaC?\0") {
        // Its first block has the bits of a sample, less one, across two bytes.
        let bits = bytes.get(20..22).map_or(32, |it| ((it[0] & 1) << 4 | it[1] >> 4) + 1);
        let depth = Depth::from_bits(bits.next_multiple_of(8).into()).unwrap_or(Depth::Bits32);
        unread("a FLAC", "file", &[Advice::DecodeFlac(depth)])
    } else if let Some(name) =
        among(&CODED).or(mpeg(bytes)).or(is_tagged.then_some("an MP3 or other tagged"))
    {
        // ffmpeg does not read this form of AAC.
        let advice = if bytes.starts_with(b"ADIF") { Advice::ExportAsPcm } else { Advice::Decode };
        unread(name, "file", &[advice])
    } else if let Some(name) = among(&MODULES) {
        unread(name, "module", &[Advice::SaveSamples, Advice::KeepBytes])
    } else {
        let what = if bytes.is_empty() { "it is empty, so not" } else { "not" };
        let mut names = Kind::names();
        let (last, names) = (names.pop().unwrap_or_default(), names.join(", "));
        OtherKind::new(format!(
            "{what} a {names} or {last} sample; for headerless samples, give --raw s8, u8 or s16le"
        ))
        .into()
    }
}

/// Whether `path` is named as the files are in which macOS keeps a folder's view and a file's attributes.
pub fn is_side_file(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name == ".DS_Store" || name.as_encoded_bytes().starts_with(b"._"))
}

/// The number of a backup, which is named as in `kick.bpk.~1~`.
pub fn backup_number(path: &Path) -> Option<u128> {
    let digits = path.extension()?.to_str()?.strip_prefix('~')?.strip_suffix('~')?;
    digits.parse().ok().filter(|_| !digits.starts_with(['0', '+']))
}
