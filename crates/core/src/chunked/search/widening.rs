//! Chooses how 32-bit samples become 24-bit values.

use crate::chunked::Depth;
use crate::chunked::coding::gain::{FRACTION_BITS, Gain, Normal, SIGN};
use crate::chunked::coding::widening::Widening;

/// A gain is taken if it leaves at most one sample in this many to be stored whole.
const SAMPLES_PER_MISS: usize = 256;

/// Finds the narrow audio inside `samples`, if there is any.
pub fn choose(depth: Depth, samples: &[i32]) -> Widening {
    if depth == Depth::Float32 {
        return choose_for_floats(samples);
    }
    let zeros = samples.iter().fold(0, |all, sample| all | sample).trailing_zeros() % 32;
    let magnitudes = samples.iter().fold(0, |all, sample| all | (sample ^ sample >> 31));
    Widening::Integer { low_bits: 9u32.saturating_sub(magnitudes.leading_zeros() + zeros), zeros }
}

fn choose_for_floats(samples: &[i32]) -> Widening {
    // The places, as exponent fields, of the highest bit of any sample and of the lowest.
    let (mut top, mut bottom, mut smallest) = (0, u32::MAX, u32::MAX);
    for &sample in samples {
        let Some(Normal { exponent, mantissa }) = Normal::of(sample as u32) else { continue };
        let magnitude = sample as u32 & !SIGN;
        // A negative power of two needs one bit fewer, as -1.0 does in 24-bit audio.
        top = top.max(if sample < 0 { (magnitude - 1) >> FRACTION_BITS } else { exponent });
        bottom = bottom.min(exponent + mantissa.trailing_zeros());
        smallest = smallest.min(magnitude);
    }
    let exponent = if top == 0 { 1 } else { bottom.max(top + 1) };
    let low_bits = exponent.saturating_sub(bottom).min(FRACTION_BITS);
    let has_exceptions = |widening: Widening| {
        samples.iter().any(|&sample| sample != 0 && widening.value(sample) == 0)
    };
    if low_bits > 0
        && let Some(gain) = find_gain(samples, f32::from_bits(smallest).into())
    {
        let exceptions = has_exceptions(Widening::Scaled { gain, exceptions: false });
        return Widening::Scaled { gain, exceptions };
    }
    let exceptions = has_exceptions(Widening::Float { exponent, low_bits, exceptions: false });
    Widening::Float { exponent, low_bits, exceptions }
}

/// Looks for integers times another gain than a power of two. The `smallest` sample is likely to
/// be 1. The thread's rounding mode may change these guesses, but each is checked in integers.
fn find_gain(samples: &[i32], smallest: f64) -> Option<Gain> {
    let full_scale = f64::from((1.0 / smallest + 0.5) as u32);
    let gives_nearly_all = |gain: &Gain| {
        let floats = samples.iter().map(|&sample| sample as u32);
        let mut misses =
            floats.filter(|&float| float & !SIGN != 0 && gain.value_of(float).is_none());
        misses.nth(samples.len() / SAMPLES_PER_MISS).is_none()
    };
    [1.0 / 32_767.0, 1.0 / 8_388_607.0, 1.0 / full_scale, smallest]
        .into_iter()
        .flat_map(|gain| [gain, f64::from(gain as f32)])
        .filter_map(|gain| Gain::from_bits(gain.to_bits()))
        .find(gives_nearly_all)
}
