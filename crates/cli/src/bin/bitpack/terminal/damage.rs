//! Reports damage as it is found.

use anyhow::{Error, anyhow};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::unpacking::packed::Content;
use bitpack_core::chunked::{self, Header};

/// The most damaged ranges that are named for one file. The rest are counted.
const MOST_LISTED: u64 = 100;

/// The damage in one file so far.
pub struct Tally {
    /// What was found first.
    pub first: Option<chunked::Error>,
    /// Whether a chunk was intact, or the file never had any.
    pub is_worth_salvaging: bool,
    ranges: u64,
    frames: u64,
}

impl Tally {
    pub fn new(header: Header) -> Self {
        Self { first: None, is_worth_salvaging: header.frames == Some(0), ranges: 0, frames: 0 }
    }

    /// Takes the next thing in the file, and returns what to say of it.
    pub fn add(&mut self, content: &Content, remedy: &str) -> Vec<String> {
        self.is_worth_salvaging |= matches!(content, Content::Audio(_));
        let Content::Damage(damage) = content else { return Vec::new() };
        self.first.get_or_insert(damage.error);
        self.ranges += 1;
        self.frames += damage.frames.end - damage.frames.start;
        if self.ranges <= MOST_LISTED { damage.lines(remedy) } else { Vec::new() }
    }

    /// What to say at the end, if the list was cut short.
    pub fn summary(&self) -> Option<String> {
        let Self { ranges, frames, .. } = self;
        (*ranges > MOST_LISTED).then(|| {
            format!("only the first {MOST_LISTED} of {ranges} damaged ranges are listed; {frames} frames are lost in all")
        })
    }

    /// The error for the file. It offers `--salvage` only if that would save some audio.
    pub fn refusal(&self, cause: Error, audio_alone: bool) -> Error {
        match self.is_worth_salvaging {
            true => advised(cause, [Advice::Salvage { audio_alone }]),
            false => anyhow!("{cause}; none of its audio is intact"),
        }
    }
}
