//! The chunks that WAV, AIFF and Amiga files are all made of: four letters, a size, the body, and a
//! pad byte if the size is odd. Sizes are often wrong.

use std::io;
use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, ensure};

use super::{damaged, id3_bytes};
use crate::advice::{Advice, advised};
use crate::input::{Input, MAX_HEADER_BYTES, READ_AHEAD};

/// A file starts with its mark, its size and its type, and then come its chunks.
pub(super) const FORM_BYTES: u64 = 12;
/// A chunk's four letters and its size.
pub(super) const HEAD_BYTES: usize = 8;
const MAX_CHUNKS: usize = 65_536;
/// Enough of any chunk that describes audio.
const FIELD_BYTES: usize = 40;
/// The sizes that writers give for a length that they do not know. sox's AIFF has the first, cut to whole frames.
/// The others are at or just under the limit of a number: GStreamer's, at 64 KiB under, is the furthest.
const UNKNOWN_SIZES: [RangeInclusive<u64>; 4] = [
    0x7EFF_FFE0..=0x7F00_0000,
    0x7FFF_0000..=0x8000_0000,
    0xFFFF_0000..=0xFFFF_FFFF,
    1 << 62..=u64::MAX,
];

/// A byte order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// The low byte first.
    Little,
    /// The high byte first.
    Big,
}

impl Order {
    /// That of the file that starts with `header`.
    pub fn of_file(header: &[u8]) -> Self {
        let magic = header.get(id3_bytes(header) as usize..).and_then(|rest| rest.get(..4));
        if matches!(magic, Some(b"RIFX" | b"FORM")) { Self::Big } else { Self::Little }
    }

    /// The number in up to 8 bytes.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let shift_in = |all: u64, byte: &u8| all << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }

    /// The size in the head that starts `bytes`, if that looks like a chunk's.
    pub(super) fn chunk_size(self, bytes: &[u8]) -> Option<u64> {
        let (id, size) = bytes.get(..8)?.split_at(4);
        id.iter().all(|byte| (b' '..=b'~').contains(byte)).then(|| self.number(size))
    }
}

/// A chunk, as its head gives it.
pub(super) struct Chunk {
    /// The offset of its body.
    pub start: u64,
    /// The size that it claims.
    pub size: u64,
    /// The first bytes from `start`, which may go past `size`.
    pub bytes: Vec<u8>,
}

/// The chunks that matter in a file.
pub(super) struct Found {
    pub description: Chunk,
    pub audio: Chunk,
    pub optional: Option<Chunk>,
}

/// Follows the chunks of a file, whose odd ones may lack their pad byte.
struct Walk {
    order: Order,
    /// Where the next chunk may be. An odd one opens two routes, and the wrong one soon ends.
    routes: Vec<u64>,
    steps_left: usize,
    /// Whether a route has gone further into a pipe than can be seen.
    is_out_of_sight: bool,
}

impl Walk {
    fn new(first: u64, order: Order) -> Self {
        Self { order, routes: vec![first], steps_left: MAX_CHUNKS, is_out_of_sight: false }
    }

    /// The next chunk that has one of `ids`, and the index of that.
    fn next(&mut self, input: &mut Input, ids: &[&str]) -> io::Result<Option<(usize, Chunk)>> {
        while self.steps_left > 0
            && let Some(at) = self.routes.pop()
        {
            self.steps_left -= 1;
            let bytes = input.look(at, 8 + FIELD_BYTES)?;
            let Some(size) = self.order.chunk_size(&bytes) else {
                self.is_out_of_sight |=
                    at + 8 > MAX_HEADER_BYTES as u64 && input.byte_len()?.is_none();
                continue;
            };
            self.routes.push(at + 8 + size + size % 2);
            if size % 2 == 1 {
                self.routes.push(at + 8 + size);
            }
            if let Some(index) = ids.iter().position(|id| id.as_bytes() == &bytes[..4]) {
                return Ok(Some((
                    index,
                    Chunk { start: at + 8, size, bytes: bytes[8..].to_vec() },
                )));
            }
        }
        Ok(None)
    }
}

/// Walks the file that begins at `start` until it has seen both of `needed`: the description, and the
/// audio. It keeps `optional` if that is on the way.
pub(super) fn walk(
    input: &mut Input,
    start: u64,
    order: Order,
    needed: [&str; 2],
    optional: &str,
) -> Result<Found> {
    let (mut walk, mut found) = (Walk::new(start + FORM_BYTES, order), [None, None, None]);
    while let Some((index, chunk)) = walk.next(input, &[needed[0], needed[1], optional])? {
        found[index] = Some(chunk);
        if let [Some(description), Some(audio), optional] = found {
            return Ok(Found { description, audio, optional });
        }
    }
    ensure!(!walk.is_out_of_sight && walk.routes.is_empty(), too_far());
    let missing = needed[usize::from(found[1].is_none())];
    Err(damaged(&format!("it has no {} chunk", missing.trim_end())))
}

/// The first chunk named `id`, from `first` on.
pub(super) fn find(
    input: &mut Input,
    first: u64,
    order: Order,
    id: &str,
) -> io::Result<Option<Chunk>> {
    Ok(Walk::new(first, order).next(input, &[id])?.map(|(_, chunk)| chunk))
}

impl Chunk {
    /// The start of the body, which must have `len` bytes.
    pub fn fields(&self, name: &str, len: usize) -> Result<&[u8]> {
        let fields = &self.bytes[..self.size.min(self.bytes.len() as u64) as usize];
        ensure!(fields.len() >= len, damaged(&format!("its {name} chunk is too short")));
        Ok(fields)
    }
}

pub(super) fn too_far() -> anyhow::Error {
    let mebibytes = MAX_HEADER_BYTES >> 20;
    advised(
        anyhow!(
            "over {mebibytes} MiB or {MAX_CHUNKS} chunks come before the audio or its description"
        ),
        [Advice::Decode, Advice::KeepBytes],
    )
}

/// The bytes of audio at `start`, for a chunk that claims `size`. `u64::MAX` is all that follow.
pub(super) fn audio_bytes(
    input: &mut Input,
    start: u64,
    size: u64,
    order: Order,
) -> io::Result<u64> {
    if size == 0 {
        // Either it is empty, or its writer died before it could fill the size in.
        let rest = input.look(start, READ_AHEAD)?;
        let len = input.byte_len()?.map_or(rest.len() as u64, |len| len.saturating_sub(start));
        return Ok(if unexplained(&rest, len, order) == 0 { 0 } else { u64::MAX });
    }
    Ok(if UNKNOWN_SIZES.iter().any(|sizes| sizes.contains(&size)) { u64::MAX } else { size })
}

/// How many of a file's last `len` bytes are not whole chunks or a tag. `seen` is their start.
pub(super) fn unexplained(seen: &[u8], len: u64, order: Order) -> u64 {
    let head = |at: u64| {
        let bytes = seen.get(usize::try_from(at).ok()?..)?;
        let is_tag = matches!(bytes, [b'I', b'D', b'3', 2..=4, 0, ..])
            || bytes.starts_with(b"APETAGEX")
            || bytes.starts_with(b"TAG") && len - at == 128;
        if is_tag { Some(len) } else { Some(at + 8 + order.chunk_size(bytes)?) }
    };
    let mut at = 0;
    while at < len && at + 8 <= seen.len() as u64 {
        // A pad byte may come first.
        match [at, at + 1].into_iter().find_map(|at| head(at).filter(|&end| end <= len)) {
            Some(end) => at = end,
            None => return len - at,
        }
    }
    if len > seen.len() as u64 || at > 0 && len - at <= 1 { 0 } else { len - at }
}
