//! Linear prediction.
//!
//! A shift is at most 15, so at 16 bits only the low 31 bits of a sum reach the result, and sums may wrap.

use crate::{FAR_BATCH, Far, FarSums, HISTORY, MAX_ORDER, Predictor, Width};
use core::array;

/// Adds `factors[i] * factor` to each `sums[i]`, in a shape that compilers vectorize.
#[inline(always)]
fn multiply_add(sums: &mut [i32], factors: &[i16], factor: i16) {
    for (sum, &other) in sums.iter_mut().zip(factors) {
        *sum = sum.wrapping_add(i32::from(other) * i32::from(factor));
    }
}

/// Writes each value's difference from its prediction.
pub fn subtract_narrow(predictor: &Predictor, values: &[i32], residuals: &mut [i32]) {
    const BATCH: usize = 32;
    let (batches, rest) = residuals.as_chunks_mut::<BATCH>();
    for (residuals, inputs) in
        batches.iter_mut().zip(values.windows(HISTORY + BATCH).step_by(BATCH))
    {
        let inputs: [i16; HISTORY + BATCH] = array::from_fn(|i| inputs[i] as i16);
        let mut sums = [predictor.rounding(); BATCH];
        for (lag, &coefficient) in (1..=MAX_ORDER).zip(&predictor.coefficients[..predictor.order]) {
            multiply_add(&mut sums, &inputs[HISTORY - lag..][..BATCH], coefficient);
        }
        *residuals = array::from_fn(|i| {
            inputs[HISTORY + i].wrapping_sub((sums[i] >> predictor.shift) as i16).into()
        });
    }
    subtract_plainly(predictor, Width::Narrow, &values[BATCH * batches.len()..], rest);
}

/// Turns the residuals after the history into values.
/// A group's sums take all earlier groups at once, and then each other.
pub fn restore_narrow(predictor: &Predictor, values: &mut [i32], mut far: Far) {
    const GROUP: usize = 8;
    let mut far_sums = FarSums::default();
    let mut coefficients = [0; MAX_ORDER + GROUP];
    coefficients[..MAX_ORDER].copy_from_slice(&predictor.coefficients);
    let whole = (values.len() - HISTORY) / GROUP * GROUP;
    for start in (0..whole).step_by(GROUP) {
        let (history, group) = values[start..][..HISTORY + GROUP].split_at_mut(HISTORY);
        if start % FAR_BATCH == 0
            && let Some(far) = &mut far
        {
            far(history, &mut far_sums);
        }
        let mut sums = far_sums.narrow.as_chunks::<GROUP>().0[start % FAR_BATCH / GROUP]
            .map(|sum| sum.wrapping_add(predictor.rounding()));
        for age in (0..predictor.order.min(MAX_ORDER)).rev() {
            multiply_add(
                &mut sums,
                &coefficients[age..][..GROUP],
                history[HISTORY - 1 - age] as i16,
            );
        }
        for i in 0..GROUP {
            let within = (0..i).map(|j| group[j] * i32::from(coefficients[i - 1 - j]));
            group[i] = Width::Narrow.wrap(
                group[i].wrapping_add(within.fold(sums[i], i32::wrapping_add) >> predictor.shift),
            );
        }
    }
    restore_plainly(predictor, Width::Narrow, &mut values[whole..]);
}

/// `restore_narrow` at 24 bits.
pub fn restore_wide(predictor: &Predictor, values: &mut [i32], far: Far) {
    let by_lag = by_lag(predictor);
    restore_wide_with(predictor, values, far, |history| {
        let mut sums = [0; 4];
        for age in (4..predictor.order.min(MAX_ORDER)).rev() {
            let value = i64::from(history[HISTORY - 1 - age]);
            sums = array::from_fn(|i| sums[i] + value * by_lag[age + i]);
        }
        sums
    });
}

/// The coefficients, and zeros after them.
#[inline(never)]
pub fn by_lag(predictor: &Predictor) -> [i64; MAX_ORDER + 4] {
    let mut by_lag = [0; _];
    by_lag
        .iter_mut()
        .zip(&predictor.coefficients[..predictor.order])
        .for_each(|(to, &from)| *to = from.into());
    by_lag
}

/// Works four values at a time. `older` gives what all but the last four of their history add to
/// their sums, of which only the low 40 bits matter.
#[inline(always)]
pub fn restore_wide_with(
    predictor: &Predictor,
    values: &mut [i32],
    mut far: Far,
    mut older: impl FnMut(&[i32; HISTORY]) -> [i64; 4],
) {
    let (near, shift, rounding) =
        (predictor.coefficients, predictor.shift, i64::from(predictor.rounding()));
    let (whole, mut far_sums) = ((values.len() - HISTORY) / 4 * 4, FarSums::default());
    // The group before, then the group in hand.
    let mut recent: [i32; 8] = array::from_fn(|i| values[HISTORY - 4 + i % 4]);
    for start in (0..whole).step_by(4) {
        let Some((history, group)) = values[start..].split_first_chunk_mut() else { break };
        if start % FAR_BATCH == 0
            && let Some(far) = &mut far
        {
            far(history, &mut far_sums);
        }
        let (older, far, group) =
            (older(history), &far_sums.wide[start % FAR_BATCH / 4 * 4..][..4], &mut group[..4]);
        for i in 0..4 {
            let mut sum = older[i] + far[i] + rounding;
            for earlier in 0..4 + i {
                sum += i64::from(recent[earlier]) * i64::from(near[3 + i - earlier]);
            }
            recent[4 + i] = Width::Wide.wrap(group[i].wrapping_add((sum >> (shift % 32)) as i32));
            group[i] = recent[4 + i];
        }
        recent = array::from_fn(|i| recent[4 + i % 4]);
    }
    restore_plainly(predictor, Width::Wide, &mut values[whole..]);
}

/// Adds `taps[j] * values[i + j]` to each `sums[i]`, wrapping. `taps` is whole `TAP_BATCH`es.
#[inline(never)]
pub fn convolve(taps: &[i16], values: &[i16], sums: &mut [i32; FAR_BATCH]) {
    for (index, sum) in sums.iter_mut().enumerate() {
        let products = taps
            .iter()
            .zip(&values[index..])
            .map(|(&tap, &value)| i32::from(tap) * i32::from(value));
        *sum = products.fold(*sum, i32::wrapping_add);
    }
}

/// Subtracts with exact sums, for the few values after the last whole batch.
pub fn subtract_plainly(
    predictor: &Predictor,
    width: Width,
    values: &[i32],
    residuals: &mut [i32],
) {
    for (residual, inputs) in residuals.iter_mut().zip(values.windows(HISTORY + 1)) {
        *residual =
            width.wrap(inputs[HISTORY].wrapping_sub(predict(predictor, &inputs[..HISTORY])));
    }
}

/// Restores likewise.
#[cold]
#[inline(never)]
pub fn restore_plainly(predictor: &Predictor, width: Width, values: &mut [i32]) {
    for at in HISTORY..values.len() {
        values[at] = width.wrap(values[at].wrapping_add(predict(predictor, &values[..at])));
    }
}

fn predict(predictor: &Predictor, history: &[i32]) -> i32 {
    let pairs = predictor.coefficients[..predictor.order].iter().zip(history.iter().rev());
    let sum: i64 = pairs.map(|(&tap, &value)| i64::from(tap) * i64::from(value)).sum();
    ((sum + i64::from(predictor.rounding())) >> predictor.shift) as i32
}
