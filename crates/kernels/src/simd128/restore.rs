//! 128-bit kernels that undo prediction.
//!
//! They work on a *group* of four values at a time, one to a lane. Each two earlier values are kept
//! spread over a vector, so that one dot product gives what they add to the sums of all four.

use fearless_simd::prelude::*;

use super::{I16, I32, Token, U32};
use crate::portable::predict::{restore_plainly, restore_wide_with};
use crate::{FAR_BATCH, Far, FarSums, HISTORY, MAX_ORDER, Predictor, Width};

/// The groups in a history.
const GROUPS: usize = HISTORY / 4;

/// A group's values as two spread pairs, or the taps that those are multiplied by.
type Pairs = [I16; 2];

/// For each group of the history, the oldest first, and then for the group in hand: what its values
/// add to each sum of the group in hand.
#[inline(always)]
fn taps(simd: Token, predictor: &Predictor) -> [Pairs; GROUPS + 1] {
    // Lag `n` is at `n + 3`, between zeros.
    let mut by_lag = [0; 4 + MAX_ORDER + 8];
    by_lag[4..][..MAX_ORDER].copy_from_slice(&predictor.coefficients);
    let mut taps = [[I16::splat(simd, 0); 2]; GROUPS + 1];
    for (pair, taps) in taps.as_flattened_mut().iter_mut().enumerate() {
        let first = HISTORY + 3 - 2 * pair;
        *taps = I16::from_slice(simd, &by_lag[first..][..8])
            .zip_low(I16::from_slice(simd, &by_lag[first - 1..][..8]));
    }
    taps
}

/// The first group of the history that has any taps.
fn oldest_group(predictor: &Predictor) -> usize {
    (MAX_ORDER - predictor.order.clamp(4, MAX_ORDER)) / 4
}

/// Spreads the low 16 bits of two `lanes`.
#[inline(always)]
fn spread(values: I32, lanes: [u32; 2]) -> I16 {
    let bytes = 0x0100_0100 + 0x0404 * lanes[0] + 0x0404_0000 * lanes[1];
    values.swizzle_dyn(U32::splat(values.simd, bytes).to_bytes()).bitcast()
}

#[inline(always)]
fn pairs(values: I32) -> Pairs {
    [spread(values, [0, 1]), spread(values, [2, 3])]
}

#[inline(always)]
fn dot(values: &Pairs, taps: &Pairs) -> I32 {
    values[0].pairwise_dot_product(taps[0]) + values[1].pairwise_dot_product(taps[1])
}

/// Only a shift, a shuffle, a multiplication and an addition lie between a value and the next. All but
/// the latest group are added off that path.
#[inline(always)]
pub fn restore_narrow(simd: Token, predictor: &Predictor, values: &mut [i32], mut far: Far) {
    let (taps, oldest, shift) = (taps(simd, predictor), oldest_group(predictor), predictor.shift);
    let (rounding, whole) =
        (I32::splat(simd, predictor.rounding()), (values.len() - HISTORY) / 4 * 4);
    // What each of a group's first three values adds to the others, where that is one of a pair.
    let [first_two, last_two] = taps[GROUPS];
    let first_only = I32::splat(simd, 0xFFFF).bitcast::<I16>();
    let own = [first_two & first_only, first_two & !first_only, last_two & first_only];

    // The history, then a batch.
    let (mut groups, mut far_sums) = ([[I16::splat(simd, 0); 2]; 2 * GROUPS], FarSums::default());
    for (group, &four) in groups[..GROUPS].iter_mut().zip(values.as_chunks().0) {
        *group = pairs(I32::load_array(simd, four));
    }
    let mut latest = groups[GROUPS - 1];
    for start in (0..whole).step_by(FAR_BATCH) {
        let (history, rest) = values[start..].split_at_mut(HISTORY);
        if let Some(far) = &mut far {
            far(history, &mut far_sums);
        }
        let fours = rest.as_chunks_mut::<4>().0.iter_mut().zip(far_sums.narrow.as_chunks().0);
        for (index, (four, &far)) in fours.enumerate() {
            let mut sums =
                (I32::load_array(simd, *four) << shift) + rounding + I32::load_array(simd, far);
            for group in 0..GROUPS - 1 {
                if group >= oldest {
                    sums += dot(&groups[index + group], &taps[group]);
                }
            }
            sums += latest[0].pairwise_dot_product(taps[GROUPS - 1][0]);
            sums += latest[1].pairwise_dot_product(taps[GROUPS - 1][1]);
            sums += spread(sums >> shift, [0, 1]).pairwise_dot_product(own[0]);
            latest[0] = spread(sums >> shift, [0, 1]);
            sums += latest[0].pairwise_dot_product(own[1]);
            sums += spread(sums >> shift, [2, 3]).pairwise_dot_product(own[2]);
            latest[1] = spread(sums >> shift, [2, 3]);
            groups[GROUPS + index] = latest;
            *four = (sums >> shift << 16 >> 16).to_array();
        }
        groups.copy_within(GROUPS.., 0);
    }
    restore_plainly(predictor, Width::Narrow, &mut values[whole..]);
}

/// The older values are split as in a `Past`, so that 16-bit products serve.
#[inline(always)]
pub fn restore_wide(simd: Token, predictor: &Predictor, values: &mut [i32], far: Far) {
    let (taps, oldest) = (taps(simd, predictor), oldest_group(predictor));
    // The top 16 bits and the low byte of each group. Each is stored twice, `GROUPS` apart, so that the
    // history is in order wherever it starts.
    let (mut ring, mut next) = ([[[I16::splat(simd, 0); 2]; 2]; 2 * GROUPS], 0);
    for (group, four) in ring[..GROUPS].iter_mut().zip(values.as_chunks().0) {
        *group = split(simd, four);
    }
    restore_wide_with(
        predictor,
        values,
        far,
        #[inline(always)]
        |history| {
            let (first, newest) = (next % GROUPS, split(simd, &history.as_chunks().0[GROUPS - 2]));
            let slot = (first + GROUPS - 2) % GROUPS;
            (ring[slot], ring[slot + GROUPS], next) = (newest, newest, next + 1);
            let (mut high, mut low) = (I32::splat(simd, 0), I32::splat(simd, 0));
            for group in 0..GROUPS - 1 {
                if group >= oldest {
                    high += dot(&ring[first + group][0], &taps[group]);
                    low += dot(&ring[first + group][1], &taps[group]);
                }
            }
            let ((high_first, high_last), (low_first, low_last)) = (high.widen(), low.widen());
            bytemuck::cast([
                ((high_first << 8) + low_first).to_array(),
                ((high_last << 8) + low_last).to_array(),
            ])
        },
    );
}

#[inline(always)]
fn split(simd: Token, four: &[i32; 4]) -> [Pairs; 2] {
    let values = I32::load_array(simd, *four);
    [pairs(values >> 8), pairs(values & 255)]
}
