//! Step 1: each sample becomes its difference from the one before, modulo 2^16.

use core::ops::Range;

use crate::CodePath;

/// Writes the deltas of `samples[range]`. The sample before the first counts as zero.
pub(super) fn encode(
    path: CodePath,
    samples: &[i16],
    mut range: Range<usize>,
    mut deltas: &mut [i16],
) {
    if range.start == 0 {
        deltas[0] = samples[0];
        (range.start, deltas) = (1, &mut deltas[1..]);
    }
    let pairs = samples[range.start - 1..].iter().zip(&samples[range]);
    path.optimized(
        #[inline(always)]
        || {
            deltas
                .iter_mut()
                .zip(pairs)
                .for_each(|(delta, (before, now))| *delta = now.wrapping_sub(*before))
        },
    );
}

/// `previous` is the sample before the first. Returns the last sample.
pub(super) fn decode(path: CodePath, previous: i16, deltas: &mut [i16]) -> i16 {
    path.running_sum(previous, deltas)
}
