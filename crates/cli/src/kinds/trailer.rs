//! What follows a file's audio, and whether that may be more audio.

use std::collections::BTreeSet;

use super::chunks::{HEAD_BYTES, Order, unexplained};
use crate::input::READ_AHEAD;

/// Fewer stray bytes than this are padding, and not worth a warning. Nor are so few that are missing.
pub const LEAST_UNEXPLAINED: u64 = 512;
/// The chunks that hold audio, and those that start another whole file.
const AUDIO_IDS: [&[u8]; 8] =
    [b"data", b"SSND", b"BODY", b"RIFF", b"RIFX", b"RF64", b"BW64", b"FORM"];
/// A real file has one true route through its chunks, and the false ones soon end.
const MOST_ROUTES: usize = 64;

/// Takes the bytes after the last whole frame as they go by, in constant memory.
pub struct Trailer {
    order: Order,
    frame_bytes: usize,
    /// The first bytes.
    pub start: Vec<u8>,
    len: u64,
    /// Where the last byte is that is not zero.
    last_nonzero: u64,
    /// The last bytes, in which a chunk's head may have begun.
    end: Vec<u8>,
    /// Where the next chunk may be: after any part of a frame, and with or without a pad byte.
    routes: BTreeSet<u64>,
    /// Where a further chunk of audio is.
    audio_at: Option<u64>,
}

impl Trailer {
    /// For a file whose chunks have their sizes in that `order`.
    pub fn new(order: Order, frame_bytes: usize) -> Self {
        let (start, end, routes) = (Vec::new(), Vec::new(), (0..=frame_bytes as u64).collect());
        Self { order, frame_bytes, start, len: 0, last_nonzero: 0, end, routes, audio_at: None }
    }

    /// Takes its next bytes.
    pub fn add(&mut self, piece: &[u8]) {
        self.start.extend(piece.iter().take(READ_AHEAD - self.start.len()));
        let (bytes, first) = ([&self.end, piece].concat(), self.len - self.end.len() as u64);
        if let Some(at) = piece.iter().rposition(|&byte| byte != 0) {
            self.last_nonzero = self.len + at as u64;
        }
        self.len += piece.len() as u64;
        while let Some(&at) = self.routes.first().filter(|&at| at + HEAD_BYTES as u64 <= self.len) {
            self.routes.remove(&at);
            self.follow(at, &bytes[(at - first) as usize..]);
        }
        self.end = bytes[bytes.len().saturating_sub(HEAD_BYTES)..].to_vec();
    }

    /// Goes past the chunk whose `head` is `at` that offset, if it is one.
    fn follow(&mut self, at: u64, head: &[u8]) {
        let Some(size) = self.order.chunk_size(head) else { return };
        if size > 0 && AUDIO_IDS.contains(&&head[..4]) {
            self.audio_at.get_or_insert(at);
        } else if self.routes.len() < MOST_ROUTES {
            let end = at + HEAD_BYTES as u64 + size;
            self.routes.extend([end, end + size % 2]);
        }
    }

    /// How many of its bytes may be audio: all from a further chunk of audio on, or else those that are no
    /// chunk or tag, if they are many, and are not only zeros after a pad byte.
    pub fn possible_audio(&self) -> Option<u64> {
        let Self { order, frame_bytes, start, len, last_nonzero, .. } = self;
        let stray = |skip: usize| unexplained(&start[skip..], len - skip as u64, *order);
        let may_be_audio = |stray: u64| stray >= LEAST_UNEXPLAINED && *last_nonzero > len - stray;
        let is_much = *len > 0 && (0..start.len().min(*frame_bytes)).map(stray).all(may_be_audio);
        self.audio_at.map(|at| len - at).or(is_much.then(|| stray(0)))
    }
}
