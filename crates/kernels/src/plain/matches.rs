//! The inner loops of two searches: for long lags, and for the cheapest path through classes.

use crate::CodePath;

/// Words of signs that are compared at once.
pub const SIGN_WORDS: usize = 8;

/// Sets a bit for each negative value.
pub fn signs(values: &[i32], words: &mut [u64]) {
    for (word, values) in words.iter_mut().zip(values.chunks(64)) {
        *word = values.iter().rev().fold(0, |word, &value| word << 1 | u64::from(value < 0));
    }
}

/// Writes to every 64th of `counts` how many bits of `later` differ from a stretch of `earlier`: from
/// its last words, then from a word further back each time.
pub fn count_differences(
    path: CodePath,
    later: &[u64; SIGN_WORDS],
    earlier: &[u64],
    counts: &mut [u16],
) {
    path.optimized(
        #[inline(always)]
        || {
            for (count, earlier) in
                counts.iter_mut().step_by(64).zip(earlier.windows(SIGN_WORDS).rev())
            {
                *count = (0..SIGN_WORDS).map(|i| (later[i] ^ earlier[i]).count_ones()).sum::<u32>()
                    as u16;
            }
        },
    );
}

#[inline(never)]
pub fn add_counts(counts: &[u16], totals: &mut [u16]) {
    totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
}

/// Where the first of the least is.
#[inline(never)]
pub fn least(totals: &[u16]) -> Option<usize> {
    let least = totals.iter().fold(u16::MAX, |least, &total| least.min(total));
    totals.iter().position(|&total| total == least)
}

pub const TRELLIS_STATES: usize = 80;
/// Dearer than any real path. Eight of these and one more fit an `i32`.
pub const IMPOSSIBLE: i32 = 1 << 24;

/// For Viterbi's method: the cheapest path that ends in each state.
pub struct Trellis {
    /// Its cost, less that of the cheapest of all.
    excess: [i32; TRELLIS_STATES],
    /// The step at which it came to that state.
    pub arrivals: [i32; TRELLIS_STATES],
    /// The state that the cheapest of all ends in, and its cost.
    pub cheapest: usize,
    pub cost: i64,
}

impl Trellis {
    pub const START: Self = Self { excess: [0; _], arrivals: [0; _], cheapest: 0, cost: 0 };

    /// Takes step number `index`, which costs the sum of `costs` in each state. A path may first
    /// leave the cheapest state for another, at the price of that distance from the middle of `jumps`.
    pub fn step(
        &mut self,
        path: CodePath,
        index: i32,
        jumps: &[i32; 2 * TRELLIS_STATES],
        costs: [&[i32; TRELLIS_STATES]; 8],
    ) {
        let jumps = &jumps[TRELLIS_STATES - self.cheapest..][..TRELLIS_STATES];
        let Self { excess, arrivals, .. } = self;
        let least = path.optimized(
            #[inline(always)]
            || {
                let (mut least, mut new) = (i32::MAX, *excess);
                for state in 0..TRELLIS_STATES {
                    let cost: i32 = costs.iter().map(|costs| costs[state]).sum();
                    new[state] = (new[state].min(jumps[state]) + cost).min(IMPOSSIBLE - 1);
                    least = least.min(new[state] * 128 + state as i32);
                }
                for ((arrival, excess), (&jump, new)) in
                    arrivals.iter_mut().zip(excess).zip(jumps.iter().zip(new))
                {
                    *arrival = if jump < *excess { index } else { *arrival };
                    *excess = new - least / 128;
                }
                least
            },
        );
        (self.cheapest, self.cost) = (least as usize % 128, self.cost + i64::from(least / 128));
    }
}
