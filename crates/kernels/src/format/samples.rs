//! A caller's interleaved samples, in either container.

use core::ops::Range;

use crate::CodePath;
use crate::codes::wrap;

/// Samples to read.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    Short(&'a [i16]),
    Long(&'a [i32]),
}

impl Source<'_> {
    /// Whether every sample fits `bits`.
    pub fn fits(self, bits: u32) -> bool {
        let fits = |sample: i32| wrap(sample, bits) == sample;
        match self {
            Self::Short(samples) => {
                bits >= 16 || samples.iter().fold(true, |all, &sample| all & fits(sample.into()))
            }
            Self::Long(samples) => samples.iter().fold(true, |all, &sample| all & fits(sample)),
        }
    }

    /// Fills `values` from every `stride`th sample, starting with number `first`.
    #[inline(never)]
    pub fn get(self, first: usize, stride: usize, values: &mut [i32]) {
        match self {
            Self::Short(samples) => gather(&samples[first..], stride, values),
            Self::Long(samples) => gather(&samples[first..], stride, values),
        }
    }
}

/// Samples to write.
#[derive(Debug)]
pub enum Target<'a> {
    Short(&'a mut [i16]),
    Long(&'a mut [i32]),
}

impl Target<'_> {
    #[inline]
    pub fn source(&self) -> Source<'_> {
        match self {
            Self::Short(samples) => Source::Short(samples),
            Self::Long(samples) => Source::Long(samples),
        }
    }

    #[inline]
    pub fn copy_within(&mut self, from: Range<usize>, to: usize) {
        match self {
            Self::Short(samples) => samples.copy_within(from, to),
            Self::Long(samples) => samples.copy_within(from, to),
        }
    }

    /// Writes stereo frames from sample `first` on.
    #[inline(never)]
    pub fn set_stereo(&mut self, first: usize, left: &[i32], right: &[i32]) {
        let pairs = left.iter().zip(right);
        match self {
            Self::Short(samples) => pairs
                .zip(samples[first..].as_chunks_mut().0)
                .for_each(|((&left, &right), frame)| *frame = [left as i16, right as i16]),
            Self::Long(samples) => pairs
                .zip(samples[first..].as_chunks_mut().0)
                .for_each(|((&left, &right), frame)| *frame = [left, right]),
        }
    }

    /// The inverse of `Source::get`.
    #[inline(never)]
    pub fn set(&mut self, first: usize, stride: usize, values: &[i32]) {
        match self {
            Self::Short(samples) => {
                scatter(values, stride, &mut samples[first..], |value| value as i16)
            }
            Self::Long(samples) => scatter(values, stride, &mut samples[first..], |value| value),
        }
    }
}

// Mono has loops of its own, which vectorize.
#[inline(always)]
fn gather<T: Copy + Into<i32>>(samples: &[T], stride: usize, values: &mut [i32]) {
    let assign = |(value, &sample): (&mut i32, &T)| *value = sample.into();
    match stride {
        1 => values.iter_mut().zip(samples).for_each(assign),
        _ => values.iter_mut().zip(samples.iter().step_by(stride)).for_each(assign),
    }
}

#[inline(always)]
fn scatter<T>(values: &[i32], stride: usize, samples: &mut [T], convert: impl Fn(i32) -> T) {
    let assign = |(&value, sample): (&i32, &mut T)| *sample = convert(value);
    match stride {
        1 => values.iter().zip(samples).for_each(assign),
        _ => values.iter().zip(samples.iter_mut().step_by(stride)).for_each(assign),
    }
}

/// Writes `values` that fit 16 bits.
pub fn narrow(path: CodePath, values: &[i32], out: &mut [i16]) {
    path.optimized(
        #[inline(always)]
        || out.iter_mut().zip(values).for_each(|(out, &value)| *out = value as i16),
    );
}
