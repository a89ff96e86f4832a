//! Seeded test signals.

use alloc::vec::Vec;

use fastrand::Rng;

/// One of several kinds of 16-bit signal, with a random amplitude, offset and low zero bits.
pub fn random(rng: &mut Rng, len: usize) -> Vec<i16> {
    let (kind, noise_shift, low_zeros) = (rng.u8(..6), rng.u32(..16), rng.u32(..3) * rng.u32(..5));
    let (period, offset, slope) = (1 << rng.usize(..13), rng.i16(..), rng.i16(-300..300));
    let pitch = rng.f64() * rng.f64();
    let mut level = offset;
    let sample = |i: usize| {
        let noise = rng.i16(..) >> noise_shift;
        level = match kind {
            0 => noise,
            1 => level.wrapping_add(noise),
            2 if rng.usize(..period) == 0 => noise,
            3 => level.wrapping_add(slope),
            4 => [offset, !offset][i / (period + 1) % 2],
            5 => (((i as f64 * pitch).sin() * f64::from(offset)) as i16).saturating_add(noise >> 6),
            _ => level,
        };
        level << low_zeros
    };
    (0..len).map(sample).collect()
}
