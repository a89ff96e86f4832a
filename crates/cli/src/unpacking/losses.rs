//! The account of what a file has lost, and whether that is an error.

use anyhow::{Error, Result, ensure};

use super::packed::Damage;
use crate::advice::{Advice, advised};

/// The most bytes that stand in for what damage took. A few bytes of a stream can claim any loss.
const MAX_FILLER: u64 = 4 << 30;

/// What to make of a stream. The default is the file that was packed, whole, or an error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wish {
    /// Its audio alone, as a WAV file.
    pub audio_alone: bool,
    /// As much as can be had, in spite of damage.
    pub salvage: bool,
    /// The sample rate for the audio alone, in place of its own.
    pub rate: Option<u32>,
}

#[derive(Default)]
pub struct Losses {
    pub wish: Wish,
    pub is_damaged: bool,
    /// Why salvage had to leave some of the kept bytes out.
    pub fault: Option<String>,
    /// Bytes of metadata that have no place in the file.
    pub unused_metadata: u64,
    pub filler: u64,
}

impl Losses {
    /// Notes why the whole file cannot be given back. That is an error if it is what was wished.
    pub fn fall_short(&mut self, cause: Error) -> Result<()> {
        match self.wish {
            Wish { audio_alone: true, .. } => {}
            Wish { salvage: true, .. } => _ = self.fault.get_or_insert(cause.to_string()),
            _ => return Err(advised(cause, [Advice::AudioAlone])),
        }
        Ok(())
    }

    /// Notes damage, and returns whether it took anything.
    pub fn accept(&mut self, damage: &Damage) -> Result<bool> {
        ensure!(self.wish.salvage, damage.error);
        self.is_damaged = true;
        Ok(!damage.frames.is_empty() || !damage.metadata.is_empty())
    }

    /// Notes that `bytes` are about to be filled in.
    pub fn fill(&mut self, bytes: u64) -> Result<()> {
        self.filler += bytes;
        ensure!(
            self.filler <= MAX_FILLER,
            "over {} GiB is lost, which is too much to replace with silence",
            MAX_FILLER >> 30
        );
        Ok(())
    }
}
