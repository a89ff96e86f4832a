//! Finds long exact repeats within a channel: loops that were written out.

use core::ops::Range;

/// Values that must agree for a repeat to be noticed.
const SEED: usize = 16;
pub const SLOTS: usize = 1 << 15;
const MULTIPLIER: u32 = 0x9E37_79B1;

/// Values that equal those `lag` before them.
pub struct Copy {
    pub range: Range<usize>,
    pub lag: usize,
}

/// Goes through a channel once.
pub struct Copies<'a> {
    values: &'a [i32],
    /// For each hash of `SEED` values, where the latest such values end.
    ends: &'a mut [u16],
    /// The values before this are in `ends`, and the last of them in `hash`.
    at: usize,
    hash: u32,
    /// The end of the last repeat that was found.
    covered: usize,
}

impl<'a> Copies<'a> {
    /// `ends` is scratch, whose length is a power of two.
    pub fn new(values: &'a [i32], ends: &'a mut [u16]) -> Self {
        ends.fill(0);
        Self { values, ends, at: 0, hash: 0, covered: 0 }
    }

    /// The next repeat, reaching back no further than `earliest`.
    pub fn next(&mut self, earliest: usize) -> Option<Copy> {
        let values = self.values;
        while let Some(&value) = values.get(self.at) {
            let leaving = self.at.checked_sub(SEED).map_or(0, |at| values[at] as u32);
            self.hash = (self
                .hash
                .wrapping_sub(leaving.wrapping_mul(MULTIPLIER.wrapping_pow(SEED as u32)))
                .wrapping_add(value as u32))
            .wrapping_mul(MULTIPLIER);
            self.at += 1;
            let slot = &mut self.ends[(self.hash >> 17) as usize & (self.ends.len() - 1)];
            let earlier = usize::from(core::mem::replace(slot, self.at as u16));
            if self.at > self.covered
                && earlier >= SEED
                && values[earlier - SEED..earlier] == values[self.at - SEED..self.at]
            {
                let lag = self.at - earlier;
                let repeats = |at: &usize| values[*at] == values[at - lag];
                let start =
                    self.at - (earliest.max(lag)..self.at).rev().take_while(repeats).count();
                self.covered = self.at + (self.at..values.len()).take_while(repeats).count();
                return Some(Copy { range: start..self.covered, lag });
            }
        }
        None
    }
}
