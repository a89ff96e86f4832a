//! What `unpack` and `test` do about damage in a `.bpk` file.

use anyhow::{Error, Result, anyhow};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::unpacking::packed::{Content, Packed};

use crate::job::Job;

/// The most damaged ranges that are named for one file. The rest are counted.
const MOST_LISTED: u64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnDamage {
    /// Fail. It says whether the user asked for only the audio.
    Refuse { audio_alone: bool },
    /// Name all of it, and fail.
    List,
    /// Warn of it, and go on.
    Salvage,
}

/// Has `restore` take all that is in `packed`, or as much as `policy` allows.
pub fn read(
    job: &Job,
    packed: Packed,
    policy: OnDamage,
    mut restore: impl FnMut(&Content) -> Result<()>,
) -> Result<()> {
    // Salvage is worth while if a chunk is intact, or the file never had any.
    let (mut first, mut has_audio) = (None, packed.header().frames == Some(0));
    let (mut ranges, mut frames) = (0, 0);
    let tell = |line: &str| match policy {
        OnDamage::Refuse { .. } => {}
        OnDamage::List => job.note(line),
        OnDamage::Salvage => job.warn(line),
    };
    let refusal = |cause: Error, has_audio: bool| {
        let audio_alone = policy == OnDamage::Refuse { audio_alone: true };
        match has_audio {
            true => advised(cause, [Advice::Salvage { audio_alone }]),
            false => anyhow!("{cause}; none of its audio is intact"),
        }
    };
    packed.read(|content| {
        has_audio |= matches!(content, Content::Audio(_));
        if let Content::Damage(damage) = &content {
            first.get_or_insert(damage.error);
            (ranges, frames) = (ranges + 1, frames + damage.frames.end - damage.frames.start);
            let remedy = if policy == OnDamage::Salvage { "; replaced with silence" } else { "" };
            damage
                .lines(remedy)
                .iter()
                .filter(|_| ranges <= MOST_LISTED)
                .for_each(|line| tell(line));
        }
        match (first, policy) {
            (None, _) | (_, OnDamage::Salvage) => restore(&content),
            (Some(damage), OnDamage::Refuse { .. }) if has_audio => {
                Err(refusal(damage.into(), true))
            }
            // It reads on to list the damage, or to learn whether there is anything to salvage.
            _ => Ok(()),
        }
    })?;
    if ranges > MOST_LISTED {
        tell(&format!(
            "only the first {MOST_LISTED} of {ranges} damaged ranges are listed; {frames} frames are lost in all"
        ));
    }
    match (first, policy) {
        (Some(damage), OnDamage::Refuse { .. }) => return Err(refusal(damage.into(), has_audio)),
        (Some(_), OnDamage::List) => {
            return Err(refusal(anyhow!("the file is damaged"), has_audio));
        }
        (Some(_), _) if !has_audio => {
            tell("none of its audio is intact, so the whole output is silence")
        }
        _ => {}
    }
    Ok(())
}
