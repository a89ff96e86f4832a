//! What `unpack` and `test` do about damage in a `.bpk` file.

use anyhow::{Error, Result, anyhow, bail};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::unpacking::packed::{Content, Packed};
use bitpack_cli::unpacking::restore::Wish;

use crate::job::Job;

/// The most damaged ranges that are named for one file. The rest are counted.
const MOST_LISTED: u64 = 100;

/// Has `restore` take all that is in `packed`. Damage is an error, or a warning if the `wish` is to salvage. With no
/// wish, as in `test`, all of it is named first.
pub fn read(
    job: &Job,
    packed: Packed,
    wish: Option<Wish>,
    mut restore: impl FnMut(&Content) -> Result<()>,
) -> Result<()> {
    let salvages = wish.is_some_and(|wish| wish.salvage);
    let tell = |line: &str| match wish {
        None => job.note(line),
        Some(_) if salvages => job.warn(line),
        Some(_) => {}
    };
    // Salvage is worth while if a chunk is intact, or the file never had any.
    let (mut first, mut has_audio) = (None, packed.header().frames == Some(0));
    let (mut ranges, mut frames) = (0, 0);
    let refusal = |cause: Error| advised(cause, [Advice::Salvage(wish.unwrap_or_default())]);
    packed.read(|content| {
        has_audio |= matches!(content, Content::Audio(_));
        if let Content::Damage(damage) = &content {
            first.get_or_insert(damage.error);
            (ranges, frames) = (ranges + 1, frames + damage.frames.end - damage.frames.start);
            if ranges <= MOST_LISTED {
                let remedy = if salvages { "; replaced with silence" } else { "" };
                damage.lines(remedy).iter().for_each(|line| tell(line));
            }
        }
        match first.filter(|_| !salvages) {
            None => restore(&content),
            Some(damage) if wish.is_some() && has_audio => Err(refusal(damage.into())),
            // It reads on to list the damage, or to learn whether there is anything to salvage.
            Some(_) => Ok(()),
        }
    })?;
    let Some(first) = first else { return Ok(()) };
    if ranges > MOST_LISTED {
        tell(&format!(
            "only the first {MOST_LISTED} of {ranges} damaged ranges are listed; {frames} frames are lost in all"
        ));
    }
    let cause = if wish.is_some() { first.into() } else { anyhow!("the file is damaged") };
    match (salvages, has_audio) {
        (false, true) => bail!(refusal(cause)),
        (false, false) => bail!("{cause}; none of its audio is intact"),
        (true, false) => tell("none of its audio is intact, so the whole output is silence"),
        (true, true) => {}
    }
    Ok(())
}
