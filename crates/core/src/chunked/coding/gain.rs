//! The factor of scaled floats, in integer arithmetic.
//!
//! Audio programs change the rounding mode of their threads, and flush denormals to zero. No
//! floating-point instruction may decide a sample, so this module does the format's two roundings
//! itself.

pub const SIGN: u32 = 1 << 31;
/// The stored bits of a float's mantissa.
pub const FRACTION_BITS: u32 = 23;
const DOUBLE_FRACTION_BITS: u32 = 52;
/// What to take from a double's exponent field to get a float's.
const REBIAS: u32 = 1023 - 127;

/// A normal float's exponent field, and its mantissa with the leading one.
#[derive(Clone, Copy)]
pub struct Normal {
    pub exponent: u32,
    pub mantissa: u32,
}

impl Normal {
    /// `None` for zeros, denormals, infinities and NaNs.
    pub fn of(float: u32) -> Option<Self> {
        let exponent = float >> FRACTION_BITS & 255;
        let mantissa = float & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
        (1..255).contains(&exponent).then_some(Self { exponent, mantissa })
    }
}

/// How many of a float's 24 significant bits a 24-bit value other than 0 leaves out.
pub fn missing_bits(value: i32) -> u32 {
    value.unsigned_abs().leading_zeros() - 8
}

/// A double from 1e-37 to 1e31. Any 24-bit value but 0 times this is a normal float.
#[derive(Clone, Copy)]
pub struct Gain {
    bits: u64,
    /// 2^63 over the top 32 bits of the mantissa.
    reciprocal: u64,
}

impl Gain {
    /// `None` if the double that has these `bits` is out of range.
    pub fn from_bits(bits: u64) -> Option<Self> {
        // Positive doubles are in the order of their bits.
        let in_range = (1e-37f64.to_bits()..=1e31f64.to_bits()).contains(&bits);
        in_range.then(|| Self { bits, reciprocal: (1 << 63) / (mantissa(bits) >> 21) })
    }

    pub fn to_bits(self) -> u64 {
        self.bits
    }

    /// The gain's exponent field, were it a float.
    fn exponent(self) -> u32 {
        (self.bits >> DOUBLE_FRACTION_BITS) as u32 - REBIAS
    }

    /// The float that a 24-bit `value` other than 0 stands for: their product, rounded to the
    /// nearest double and then to the nearest float.
    pub fn times(self, value: i32) -> u32 {
        let (missing, gain) = (missing_bits(value), mantissa(self.bits));
        let factor = u64::from(value.unsigned_abs() << missing);
        // The product has 76 or 77 bits. Of its lowest 16, rounding needs only whether any is set.
        let (high, low) = ((gain >> 16) * factor, (gain & 0xFFFF) * factor);
        let product = (high + (low >> 16)) | u64::from(low & 0xFFFF != 0);
        let carry = (product >> 60) as u32;
        let double = round_to_even(product << (1 - carry), 61 - 53);
        let float = round_to_even(double, 53 - 24) as u32;
        // The mantissa's leading one adds 1 to the exponent field, or 2 if rounding overflowed.
        let exponent = self.exponent() + (FRACTION_BITS - missing) + carry;
        value as u32 & SIGN | (((exponent - 1) << FRACTION_BITS) + float)
    }

    /// The value that gives `float`, if the nearest quotient does.
    pub fn value_of(self, float: u32) -> Option<i32> {
        let Normal { exponent, mantissa } = Normal::of(float)?;
        // The mantissa has 23 bits after its point, and the reciprocal 32.
        let point = (self.exponent() + 23 + 32).checked_sub(exponent).filter(|&bits| bits < 64)?;
        let size = (u64::from(mantissa) * self.reciprocal + (1 << point >> 1)) >> point;
        let size = size.min(1 << 23) as i32;
        let value = if float & SIGN == 0 { size.min((1 << 23) - 1) } else { -size };
        (value != 0 && self.times(value) == float).then_some(value)
    }
}

/// Of a normal double, with the leading one.
fn mantissa(double: u64) -> u64 {
    double & ((1 << DOUBLE_FRACTION_BITS) - 1) | 1 << DOUBLE_FRACTION_BITS
}

/// Rounds the low `dropped` bits away. A tie goes to the even neighbour.
fn round_to_even(number: u64, dropped: u32) -> u64 {
    (number + (1 << (dropped - 1)) - 1 + (number >> dropped & 1)) >> dropped
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [i32; 8] =
        [1, -1, 3, 32_767, (1 << 22) + 1, (1 << 23) - 1, 1 - (1 << 23), -1 << 23];

    fn by_hardware(value: i32, gain: f64) -> u32 {
        ((f64::from(value) * gain) as f32).to_bits()
    }

    fn check(value: i32, double: f64) {
        let (gain, float) =
            (Gain::from_bits(double.to_bits()).unwrap(), by_hardware(value, double));
        assert_eq!(gain.times(value), float, "{value} * {double:e}");
        match gain.value_of(float) {
            Some(found) => assert_eq!(by_hardware(found, double), float),
            None => assert!(value.abs() > 1 << 22, "{value} * {double:e} was not found"),
        }
    }

    #[test]
    fn products_equal_the_hardwares() {
        let mut rng = fastrand::Rng::with_seed(1);
        for gain in [1e-37, 1e31, 1.0, 1f64.next_down(), 1f64.next_up(), 1.0 / 32_767.0] {
            EDGES.into_iter().chain(1..40_000).for_each(|value| check(value, gain));
        }
        for _ in 0..300_000 {
            let value = rng.i32(..) >> rng.u32(8..32);
            let bits = rng.u64(1e-36f64.to_bits()..1e31f64.to_bits());
            // A short mantissa makes exact ties.
            let gain = f64::from_bits(bits & u64::MAX << rng.u32(..52));
            check(if value == 0 { EDGES[rng.usize(..8)] } else { value }, gain);
        }
    }

    #[test]
    fn a_product_near_a_tie_is_rounded_twice() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100_000 {
            let (value, below) = (rng.i32(1..1 << 23), 1.0 + rng.f32());
            let tie = (f64::from(below) + f64::from(below.next_up())) / 2.0;
            let gain = tie / f64::from(value);
            [gain.next_down(), gain, gain.next_up()]
                .into_iter()
                .for_each(|gain| check(value, gain));
        }
    }

    #[test]
    fn denormals_are_neither_gains_nor_products() {
        for gain in [0.0, 5e-324, 1e-37f64.next_down(), 1e31f64.next_up(), -1.0, f64::NAN] {
            assert!(Gain::from_bits(gain.to_bits()).is_none(), "{gain:e}");
        }
        let least = Gain::from_bits(1e-37f64.to_bits()).unwrap();
        assert!(f32::from_bits(least.times(1)).is_normal());
        for float in [0, SIGN, 1, 0x7F_FFFF, SIGN | 0x40_0000, 0x80_0000, 0x7F80_0000, u32::MAX] {
            assert_eq!(least.value_of(float), None, "{float:#x}");
        }
    }
}
