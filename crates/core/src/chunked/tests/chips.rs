//! Chip waves: what the efforts and widening may cost on them.

use super::*;
use crate::wave;

/// An 8-bit pulse, triangle, saw or noise, which may be stepped, and may fade in one of several ways.
fn chip_wave(rng: &mut Rng, longest: f64) -> Vec<i16> {
    let mut between = |low: f64, high: f64| low * (high / low).powf(rng.f64());
    let (len, period) = (between(30.0, longest), between(2.0, 3000.0));
    let (level, decay, hold) =
        (between(8.0, 400.0).min(127.0), between(1.0, 8.0), between(1.0, 99.0));
    let period = if rng.bool() { period.floor() } else { period };
    let (shape, fade, duty, mut noise) = (rng.u8(..6), rng.u8(..5), rng.f64(), 0.0);
    let sample = |i: usize| {
        let (phase, time) = ((i as f64 / period).fract(), i as f64 / len);
        if i.is_multiple_of(hold as usize) {
            noise = 2.0 * rng.f64() - 1.0;
        }
        let triangle = 1.0 - (4.0 * phase - 2.0).abs();
        let pulse = (duty - phase).signum();
        let shapes = [
            pulse,
            triangle,
            (triangle * 7.5).floor() / 8.0,
            2.0 * phase - 1.0,
            noise,
            noise.signum(),
        ];
        let fades = [
            1.0,
            1.0 - time,
            (-decay * time).exp(),
            (16.0 - 16.0 * time).floor() / 16.0,
            (1.0 - decay * time).max(0.0),
        ];
        (level * shapes[usize::from(shape)] * fades[usize::from(fade)]).floor() as i16
    };
    (0..len as usize).map(sample).collect()
}

/// The bytes of `samples` of that `depth`, as a bare wave and as a `.bpk` file. Both must come back.
fn sizes(samples: &[i16], depth: Depth, effort: Effort) -> [usize; 2] {
    let path = crate::all_paths()[1];
    let bare = wave::Packer::new().effort(effort).on(path).pack(samples).unwrap();
    let file = Packer::new(format(1, depth)).effort(effort).on(path).pack(samples).unwrap();
    assert!(wave::Reader::new(&bare).on(path).unpack(samples.len()).unwrap() == samples);
    assert!(Reader::new(&file).unwrap().on(path).unpack::<i16>().unwrap() == samples);
    [bare.len(), file.len()]
}

fn widened(samples: &[i16]) -> Vec<i16> {
    samples.iter().map(|sample| sample * 256).collect()
}

fn is_within(sizes: [usize; 2], others: [usize; 2], percent: usize, bytes: usize) -> bool {
    sizes.iter().zip(others).all(|(&size, other)| size <= other + bytes.max(other * percent / 100))
}

#[test]
fn the_default_effort_is_hardly_ever_larger_than_the_fast_one() {
    for seed in 0..200 {
        let wave = chip_wave(&mut Rng::with_seed(seed), 40_000.0);
        for (samples, depth) in [(widened(&wave), Depth::Bits16), (wave, Depth::Bits8)] {
            let [default, fast] =
                [Effort::Default, Effort::Fast].map(|it| sizes(&samples, depth, it));
            assert!(is_within(default, fast, 2, 16), "seed {seed}: {default:?} against {fast:?}");
        }
    }
}

#[test]
fn widening_costs_next_to_nothing() {
    for (effort, seeds, longest) in [(Effort::Default, 200, 40_000.0), (Effort::Best, 25, 6000.0)] {
        for seed in 0..seeds {
            let wave = chip_wave(&mut Rng::with_seed(seed), longest);
            let wide = sizes(&widened(&wave), Depth::Bits16, effort);
            let narrow = sizes(&wave, Depth::Bits8, effort);
            let allowance = 16 * wave.len().div_ceil(4096);
            assert!(
                is_within(wide, narrow, 5, allowance),
                "seed {seed}: {wide:?} against {narrow:?}"
            );
        }
    }
}
