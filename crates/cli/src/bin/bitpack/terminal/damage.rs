//! Reports damage as it is found.

use bitpack_cli::unpacking::packed::Damage;

/// The most damaged ranges that are named for one file. The rest are counted.
const MOST_LISTED: u64 = 100;

/// The damage in one file so far.
#[derive(Default)]
pub struct Tally {
    pub ranges: u64,
    frames: u64,
}

impl Tally {
    /// Counts `damage`, and returns what to say of it.
    pub fn add(&mut self, damage: &Damage, remedy: &str) -> Vec<String> {
        self.ranges += 1;
        self.frames += damage.frames.end - damage.frames.start;
        if self.ranges <= MOST_LISTED { damage.lines(remedy) } else { Vec::new() }
    }

    /// What to say at the end, if the list was cut short.
    pub fn summary(&self) -> Option<String> {
        let Self { ranges, frames } = self;
        (*ranges > MOST_LISTED).then(|| {
            format!("only the first {MOST_LISTED} of {ranges} damaged ranges are listed; {frames} frames are lost in all")
        })
    }
}
