//! Walks an instrument. A bare number is the size of fields that do not matter here.

use super::cursor::{Cursor, Flags, Result, when};
use super::wave::Found;

/// In an instrument file, the wave number that says that the wave follows.
const OWN_WAVE: u32 = 255;
/// As the FM wave's number: the main wave serves for both.
const SAME_WAVE: u32 = 254;
pub const OPERATORS: usize = 4;
/// From this version on, an instrument may hold waves of its own.
pub const FIRST_LOCAL_VERSION: u8 = 42;

pub struct Instrument {
    pub name: String,
    /// Whether, in an instrument file, its main wave and its FM wave follow.
    pub own_waves: [bool; 2],
    /// How many FM operators it has, each of which may have a wave too.
    pub operators: usize,
}

/// Reads the instrument of that `index`, and any waves inside it.
pub fn instrument(from: &mut Cursor, index: usize, found: &mut Found) -> Result<Instrument> {
    let version = from.version;
    let (flags, chip) =
        (from.flags(if (34..=40).contains(&version) { 2 } else { 4 })?, from.flags(4)?);
    // Before version 31 these fields are there whatever the flags say.
    let uses = |flags: Flags, bit: u32| version < 31 || flags.has(bit);
    from.skip(4)?;
    for _ in 0..from.only(40.., when(flags.has(15), 1) + when(flags.has(16), 1)) {
        envelope(from)?;
    }
    from.skip(from.only(33.., when(chip.has(29), 1)))?;
    from.skip(from.only(32.., when(chip.has(16), 1) + when(chip.has(17), 1)))?;
    from.skip(when(uses(chip, 4), 1) + when(uses(chip, 8), 1) + 3)?;
    programs(from, flags.has(14))?;
    from.skip(when(uses(flags, 12), 4 + from.only(30.., 5)))?;
    from.skip(2 + from.only(36.., 1) + from.only(20.., 1))?;
    let name = from.text()?;
    let filter = match version {
        42.. => 3,
        34.. => 2,
        30..=32 => 5,
        _ => 4,
    };
    from.skip(when(uses(chip, 9), filter) + when(uses(flags, 6), 3) + when(uses(chip, 10), 1))?;
    from.skip(when(uses(flags, 12), 3) + from.only(18.., when(uses(chip, 14), 1)))?;
    from.skip(from.only(28..=33, 1))?;
    let wave = from.number(1)?;
    if version >= FIRST_LOCAL_VERSION && flags.has(18) {
        local_waves(from, index, found)?;
        let note_bindings = from.number(when(flags.has(19), 1))? as usize;
        from.skip(note_bindings * (3 + from.only(45.., 1)))?;
    }
    from.skip(from.only(45.., when(chip.has(19), 2)))?;
    let fm = if version >= 23 && uses(chip, 15) { fm_block(from)? } else { Flags::default() };
    let fm_wave = from.number(from.only(23.., 1))?;

    // From version 37, a file has only the waves that are in use.
    let is_main_used = version < 37 || chip.has(12) || fm.has(12) && fm_wave == SAME_WAVE;
    let is_fm_used = version < 37 || fm.has(12);
    let own_waves = [wave == OWN_WAVE && is_main_used, fm_wave == OWN_WAVE && is_fm_used];
    Ok(Instrument { name, own_waves, operators: operator_count(from, fm) })
}

fn local_waves(from: &mut Cursor, instrument: usize, found: &mut Found) -> Result<()> {
    let count = from.count()?;
    (0..count).try_for_each(|slot| {
        let name = from.text()?;
        if let Some(wave) = found.read(from, slot)? {
            (wave.instrument, wave.name) = (Some(instrument), name);
        }
        Ok(())
    })
}

fn envelope(from: &mut Cursor) -> Result<()> {
    let (flags, points) = (from.flags(1)?, from.count()?);
    from.skip(2 + when(flags.has(0), 1) + when(flags.has(1), 2) + 3 * points)
}

fn programs(from: &mut Cursor, several: bool) -> Result<()> {
    let count = if from.version >= 38 && several { from.count()? } else { 1 };
    (0..count).try_for_each(|_| {
        if from.version >= 38 {
            from.text()?;
        }
        let steps = from.count()?;
        from.skip(from.only(32.., when(steps > 0, steps / 8 + 1)) + 2 * steps + 1)
    })
}

fn operator_count(from: &Cursor, fm: Flags) -> usize {
    from.only(34.., when(fm.has(29), OPERATORS))
}

/// Returns its flags.
fn fm_block(from: &mut Cursor) -> Result<Flags> {
    let fm = from.flags(4)?;
    from.skip(1 + from.only(32.., when(fm.has(16), 1) + when(fm.has(17), 1)) + from.only(..34, 1))?;
    from.skip(5 + from.only(25.., 1) + from.only(29.., 2) + from.only(31..=33, 1))?;
    from.skip(from.only(31.., when(fm.has(28), 8)))?;
    let operators = operator_count(from, fm);
    from.skip(when(operators > 0, 2))?;
    (0..operators).try_for_each(|_| operator(from))?;
    Ok(fm)
}

fn operator(from: &mut Cursor) -> Result<()> {
    let (flags, chip) = (from.flags(2)?, from.flags(4)?);
    from.skip(8 + from.only(36.., 1) + from.only(39.., 1))?;
    if from.version >= 41 && flags.has(14) {
        envelope(from)?;
    }
    from.skip([14, 17, 13, 4, 8].into_iter().filter(|&bit| chip.has(bit)).count() + 3)?;
    programs(from, flags.has(12))?;
    from.skip(when(flags.has(8), 12) + 1 + from.only(44.., 1))?;
    from.skip(from.only(37.., when(chip.has(19), 2)) + from.only(45.., when(chip.has(20), 2)))?;
    from.skip(
        when(chip.has(9), 2 + from.only(40.., 1) + from.only(42.., 1)) + when(chip.has(12), 1),
    )
}
