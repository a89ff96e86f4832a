//! Walks a song or an instrument file from its first field to its last, and steps over all but the
//! waves. One walk serves klystrack's versions 12 to 27 and klystrack-plus's 28 to 45.
//!
//! A bare number is the size of fields that do not matter here.

use super::cursor::{Cursor, Result, when};
use super::head::Head;
use super::instrument::{Instrument, OPERATORS, instrument};
use super::wave::Found;

pub fn song(from: &mut Cursor, found: &mut Found) -> Result<()> {
    let channels = from.count()?;
    from.skip(2 + from.only(17.., 2))?;
    let (instruments, patterns) = (from.count()?, from.number(2)? as usize);
    let mut steps = 0;
    (0..channels).try_for_each(|_| from.number(2).map(|own| steps += own as usize))?;
    let step_bytes = settings(from)?;
    from.text()?;
    let effects = from.count()?;
    (0..effects).try_for_each(|_| effect(from))?;
    from.skip(from.only(13.., 2 * channels))?;
    (0..instruments).try_for_each(|index| instrument(from, index, found).map(drop))?;
    from.skip(step_bytes * steps)?;
    (0..patterns).try_for_each(|_| pattern(from))?;
    wave_table(from, found)
}

/// Returns the size of a step of the sequence.
fn settings(from: &mut Cursor) -> Result<usize> {
    from.skip(8)?;
    let (flags, is_plus) = (from.flags(4)?, from.version >= 28);
    let has = |bit: u32| is_plus && flags.has(bit);
    let message_bytes = from.number(when(has(12), 4))?;
    from.skip(message_bytes as usize)?;
    from.skip(from.only(32.., when(has(11), 2)))?;
    let grooves = from.number(when(has(22), 1))?;
    (0..grooves as usize).try_for_each(|_| from.text().map(drop))?;
    from.skip(1 + from.only(16.., 1))?;
    Ok(if has(4) { 4 } else { 5 })
}

fn effect(from: &mut Cursor) -> Result<()> {
    if from.version >= 22 {
        from.text()?;
    }
    let flags = from.flags(4)?;
    if from.version < 32 {
        let reverb = match from.version {
            28.. => 384,
            27 => 96,
            21.. => 33,
            _ => 34,
        };
        return from.skip(5 + reverb + 1 + from.only(19.., 1));
    }
    from.skip(when(flags.has(1), 1) + when(flags.has(2), 4))?;
    let reverb_taps = from.number(when(flags.has(0), 1))? as usize;
    let has_last = flags.has(if from.version == 32 { 3 } else { 1 });
    from.skip(6 * reverb_taps + when(flags.has(1), 1) + when(has_last, 1))
}

fn pattern(from: &mut Cursor) -> Result<()> {
    let rows = from.number(2)? as usize;
    from.skip(from.only(24.., 1))?;
    let masks = from.take(rows.div_ceil(2))?;
    for row in 0..rows {
        let is_low_half = row % 2 == 1 || row == rows - 1;
        let mask = usize::from(masks[row / 2] >> if is_low_half { 0 } else { 4 });
        let has = |bit: usize| mask >> bit & 1;
        from.skip(has(0) + has(1))?;
        let control = from.number(has(2))? as usize;
        let (more_commands, has_volume) = (control >> 4 & 7, control >> 7);
        from.skip(2 * has(3) + from.only(32.., 2 * more_commands) + from.only(14.., has_volume))?;
    }
    Ok(())
}

fn wave_table(from: &mut Cursor, found: &mut Found) -> Result<()> {
    let (slots, first) = (from.count()?, found.waves.len());
    found.fields_end = from.at;
    (0..slots).try_for_each(|slot| found.read(from, slot).map(drop))?;
    for slot in 0..from.only(26.., slots) {
        let name = from.text()?;
        if let Some(wave) = found.waves[first..].iter_mut().find(|wave| wave.slot == slot) {
            wave.name = name;
        }
    }
    Ok(())
}

/// One instrument, then the waves that it uses, with no count and no names.
pub fn instrument_file(from: &mut Cursor, found: &mut Found) -> Result<()> {
    let Instrument { name, own_waves: [main, fm], operators } = instrument(from, 0, found)?;
    let is_plus = from.version >= 28;
    found.fields_end = from.at;
    for slot in 0..2 + when(is_plus, OPERATORS) {
        // The fork writes the waves of FM even when that is off, and no field then announces them.
        let is_there = match slot {
            0 => main,
            1 => fm || is_plus && operators == 0 && starts_wave(from),
            _ => starts_wave(from),
        };
        if is_there {
            let wave = found.read(from, slot)?;
            wave.into_iter().for_each(|wave| wave.name.clone_from(&name));
        }
    }
    Ok(())
}

/// Whether a slot is next, whole or cut short, and not padding or nothing.
fn starts_wave(from: &Cursor) -> bool {
    let rest = &from.file[from.at..];
    Head::of(rest).is_believable() && rest.len() >= 8 && rest.iter().any(|&byte| byte != 0)
}
