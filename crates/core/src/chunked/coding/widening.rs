//! 32-bit samples, in version 2. Each is coded as a 24-bit value, like other audio, and then the
//! bits that this value does not give, as they are. Floats are handled as their bits throughout.

use super::gain::{FRACTION_BITS, Gain, Normal, SIGN, missing_bits};
use crate::bits::{BitReader, BitWriter};
use crate::chunked::{ErrorKind, Field};

const CODE_BITS: u32 = 2;
const INTEGER: u32 = 0;
const FLOAT: u32 = 1;
const SCALED: u32 = 2;
const COUNT_BITS: u32 = 5;
const EXPONENT_BITS: u32 = 9;

/// How a pair's values become samples. A float that no value gives is an *exception*: it has the
/// value 0, and is stored whole.
#[derive(Clone, Copy)]
pub enum Widening {
    /// A sample is its value, then `low_bits` stored bits, then `zeros`.
    Integer { low_bits: u32, zeros: u32 },
    /// A float is its value times `2^(exponent - 150)`, with up to `low_bits` stored bits after the point.
    Float { exponent: u32, low_bits: u32, exceptions: bool },
    /// A float is its value times `gain`, rounded.
    Scaled { gain: Gain, exceptions: bool },
}

impl Widening {
    /// Gives any sample in 32 bits.
    pub const PLAIN: Self = Self::Integer { low_bits: 8, zeros: 0 };

    /// The value that stands for `sample`.
    pub fn value(self, sample: i32) -> i32 {
        match self {
            Self::Integer { low_bits, zeros } => sample >> zeros >> low_bits,
            Self::Float { exponent, .. } => {
                Normal::of(sample as u32).map_or(0, |own| {
                    match exponent.wrapping_sub(own.exponent) {
                        missing @ ..=FRACTION_BITS => {
                            (own.mantissa >> missing) as i32 * sample.signum()
                        }
                        _ => 0,
                    }
                })
            }
            Self::Scaled { gain, .. } => gain.value_of(sample as u32).unwrap_or(0),
        }
    }

    /// Writes the fields, then what each of `samples` needs beside its value.
    pub fn write(self, samples: &[i32], out: &mut BitWriter) {
        self.write_fields(out);
        if let Self::Scaled { exceptions: false, .. } = self {
            return;
        }
        for &sample in samples {
            let (value, sample) = (self.value(sample), sample as u32);
            match self {
                Self::Integer { low_bits, zeros } => out.put_field(sample >> zeros, low_bits),
                Self::Float { exceptions: true, .. } | Self::Scaled { exceptions: true, .. }
                    if value == 0 =>
                {
                    write_exception(sample, out)
                }
                Self::Float { low_bits, .. } if value != 0 => {
                    let missing = missing_bits(value);
                    let stored = missing.min(low_bits);
                    out.put_field(sample >> (missing - stored), stored);
                }
                _ => {}
            }
        }
    }

    /// Reads the fields, and turns `values` into samples.
    pub fn read(input: &mut BitReader, values: &mut [i32]) -> Result<(), ErrorKind> {
        match Self::read_fields(input)? {
            Self::Integer { low_bits, zeros } => values.iter_mut().for_each(|value| {
                *value = (*value << low_bits | input.get(low_bits) as i32) << zeros
            }),
            Self::Float { exponent, low_bits, exceptions } => {
                read_floats(input, exceptions, values, |value, input| {
                    let missing = missing_bits(value);
                    let stored = missing.min(low_bits);
                    let mantissa =
                        value.unsigned_abs() << missing | input.get(stored) << (missing - stored);
                    value as u32 & SIGN
                        | (exponent.wrapping_sub(missing) & 255) << FRACTION_BITS
                        | mantissa & ((1 << FRACTION_BITS) - 1)
                })
            }
            Self::Scaled { gain, exceptions } => {
                read_floats(input, exceptions, values, |value, _| gain.times(value))
            }
        }
        Ok(())
    }

    fn write_fields(self, out: &mut BitWriter) {
        match self {
            Self::Integer { low_bits, zeros } => {
                out.put_field(INTEGER, CODE_BITS);
                out.put_field(low_bits, COUNT_BITS);
                out.put_field(zeros, COUNT_BITS);
            }
            Self::Float { exponent, low_bits, exceptions } => {
                out.put_field(FLOAT, CODE_BITS);
                out.put_field(exceptions.into(), 1);
                out.put_field(exponent, EXPONENT_BITS);
                out.put_field(low_bits, COUNT_BITS);
            }
            Self::Scaled { gain, exceptions } => {
                out.put_field(SCALED, CODE_BITS);
                out.put_field(exceptions.into(), 1);
                out.put_field(gain.to_bits() as u32, 32);
                out.put_field((gain.to_bits() >> 32) as u32, 32);
            }
        }
    }

    fn read_fields(input: &mut BitReader) -> Result<Self, ErrorKind> {
        let mut field = |width: u32| input.get_field(width);
        Ok(match field(CODE_BITS) {
            INTEGER => Self::Integer { low_bits: field(COUNT_BITS), zeros: field(COUNT_BITS) },
            FLOAT => Self::Float {
                exceptions: field(1) != 0,
                exponent: field(EXPONENT_BITS),
                low_bits: field(COUNT_BITS),
            },
            SCALED => {
                let (exceptions, low, high) = (field(1) != 0, field(32), field(32));
                let gain = Gain::from_bits(u64::from(high) << 32 | u64::from(low));
                Self::Scaled { gain: gain.ok_or(ErrorKind::Malformed)?, exceptions }
            }
            _ => return Err(ErrorKind::Reserved(Field::Widening)),
        })
    }
}

/// Turns `values` into floats. `widen` gives the float of any value but 0.
fn read_floats(
    input: &mut BitReader,
    exceptions: bool,
    values: &mut [i32],
    widen: impl Fn(i32, &mut BitReader) -> u32,
) {
    for value in values {
        *value = match *value {
            0 if exceptions => read_exception(input),
            0 => 0,
            value => widen(value, input),
        } as i32;
    }
}

/// `0` for +0, `1 0` for -0, or `1 1` and the float.
fn write_exception(float: u32, out: &mut BitWriter) {
    match float {
        0 => out.put_field(0, 1),
        SIGN => out.put_field(0b01, 2),
        _ => {
            out.put_field(0b11, 2);
            out.put_field(float, 32);
        }
    }
}

fn read_exception(input: &mut BitReader) -> u32 {
    if input.get_field(1) == 0 {
        0
    } else if input.get_field(1) == 0 {
        SIGN
    } else {
        input.get_field(32)
    }
}
