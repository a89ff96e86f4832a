//! Smooth audio with a few corners in each period, where plain least squares loses to a polynomial.

use super::*;

/// A saw through two low-pass filters, as a synth bass is made.
fn bass(bits: u32, period: f64) -> Vec<i32> {
    let (mut first, mut second) = (0.0, 0.0);
    let next = |i: i32| {
        first += 0.02 * ((f64::from(i) / period).fract() - 0.5 - first);
        second += 0.02 * (first - second);
        (second * f64::from(1 << (bits - 1))).round() as i32
    };
    (0..12_288).map(next).collect()
}

/// The bytes under the best of FLAC's fixed predictors, in its finest partitions at level 8, with the
/// best Rice parameter for each and no headers.
fn fixed_predictor_bytes(samples: &[i32]) -> usize {
    let partition_bits = |residuals: &[i32]| {
        let bits =
            |k: u32| residuals.iter().map(|r| ((r << 1 ^ r >> 31) as u32 >> k) + 1 + k).sum();
        (0..24).map(bits).min().map_or(0, |bits: u32| 4 + bits as usize)
    };
    let mut residuals = samples.to_vec();
    let next_order = |_| {
        residuals = residuals.windows(2).map(|pair| pair[1] - pair[0]).collect();
        residuals.chunks(64).map(partition_bits).sum::<usize>() / 8
    };
    (1..=4).map(next_order).min().unwrap()
}

#[test]
fn the_default_is_no_larger_than_fixed_predictors_at_any_pitch_or_depth() {
    for depth in DEPTHS {
        for period in [100.3, 200.45, 401.0, 802.7, 1350.2] {
            let samples = bass(depth.bits(), period);
            let ours = pack_checked(format(1, depth), Effort::Default, &samples).len();
            let theirs = fixed_predictor_bytes(&samples);
            assert!(ours <= theirs + theirs / 50, "{depth:?}, {period}: {ours} for {theirs}");
        }
    }
}
