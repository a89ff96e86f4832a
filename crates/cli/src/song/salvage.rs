//! Finds the whole waves of a file whose layout cannot be followed, as when a byte is lost.
//!
//! Every byte is tried as the start of a wave. One is believed if its fields are plausible and its
//! stream ends on its last bit.

use super::cursor::Cursor;
use super::wave::{EMPTY_SLOT_BYTES, MAX_SAMPLES, Wave};
use crate::kinds::chunks::Order;

/// No version has a flag above these.
const FLAG_BITS: u32 = 9;
/// More than the layout has room for.
const MAX_WAVES: usize = 256 * 256;
/// The samples and bytes that may be spent on waves that prove false. It bounds the time.
const BUDGET: u64 = 4 * MAX_SAMPLES;

/// The waves after `from` that are whole. `walked` are those that the layout gave, right or wrong.
pub fn whole_waves(mut from: Cursor, walked: &[Wave]) -> Vec<Wave> {
    let (mut waves, mut samples, mut budget) = (Vec::<Wave>::new(), 0, BUDGET);
    let mut walk_is_right = true;
    for at in from.at..from.file.len() {
        let Some(cost) = cost_to_try(&from.file[at..]).filter(|&cost| cost <= budget) else {
            continue;
        };
        from.at = at;
        let Some(mut wave) = Wave::read(&mut from, 0, samples).ok().filter(Wave::is_exact) else {
            budget -= cost;
            continue;
        };
        samples += u64::from(wave.sample_count);
        // The walk's slots and names hold only for as long as it has missed no wave.
        let known = walked.binary_search_by_key(&at, |wave| wave.place.start).ok();
        walk_is_right &= known.is_some();
        match known.filter(|_| walk_is_right) {
            Some(index) => wave = walked[index].clone(),
            None => wave.slot = guess_slot(from.file, at, &waves),
        }
        // A wave that runs into the next has lost bytes, though its planes happen to add up.
        waves.pop_if(|before| before.place.end > at);
        waves.push(wave);
        if waves.len() == MAX_WAVES {
            break;
        }
    }
    waves
}

fn field(bytes: &[u8], at: usize) -> Option<u64> {
    Some(Order::Little.number(bytes.get(at..at + 4)?))
}

/// The samples and bytes of the wave that may start `bytes`, if its fields are plausible.
fn cost_to_try(bytes: &[u8]) -> Option<u64> {
    let (flags, samples, bits) =
        (field(bytes, 0)?, field(bytes, 8)?, field(bytes, EMPTY_SLOT_BYTES)?);
    let is_plausible = flags >> FLAG_BITS == 0
        && (1..=MAX_SAMPLES).contains(&samples)
        && (32..=32 + 16 * samples).contains(&bits)
        && EMPTY_SLOT_BYTES as u64 + 4 + bits.div_ceil(8) <= bytes.len() as u64;
    is_plausible.then_some(samples + bits / 8)
}

/// Counts on from the last of the waves `before` the one `at` that byte. Empty slots can be told
/// by their fields, and anything else between the two is taken as one damaged wave.
fn guess_slot(file: &[u8], at: usize, before: &[Wave]) -> usize {
    let is_empty = |slot: &&[u8]| {
        field(slot, 0) < Some(1 << FLAG_BITS)
            && field(slot, 4) > Some(0)
            && field(slot, 8) == Some(0)
    };
    let last = before.iter().rfind(|wave| wave.instrument.is_none());
    let between = file.get(last.map_or(0, |last| last.place.end)..at).unwrap_or_default();
    let empty = between.rchunks_exact(EMPTY_SLOT_BYTES).take_while(is_empty).count();
    let others = (between.len() - empty * EMPTY_SLOT_BYTES).div_ceil(EMPTY_SLOT_BYTES).min(1);
    last.map_or(empty, |last| last.slot + 1 + empty + others)
}
