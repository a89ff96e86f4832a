//! The AVX2 path, for 32 and 64-bit x86.

mod matrix;
mod planes;
mod predict;
mod rice;
mod runs;

#[cfg(target_arch = "x86")]
use core::arch::x86 as arch;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64 as arch;
use core::ffi::CStr;

use fearless_simd::x86::Avx2;
use fearless_simd::{Level, Simd};

use super::Kernels;
use crate::bits::{BitReader, BitWriter};
use crate::{FAR_BATCH, Far, LAGS, Partitions, Predictor, Row, STRIP_SAMPLES, Strip};

#[derive(Clone, Copy, Debug)]
pub(super) struct Vector(Avx2);

impl Vector {
    pub const NAME: &CStr = c"avx2";

    pub fn of(level: Level) -> Option<Self> {
        level.as_avx2().map(Self)
    }

    #[inline(always)]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }
}

/// Overrides kernels with `#[target_feature]` functions, which the token makes safe to call.
macro_rules! overrides {
    ($(fn $module:ident::$kernel:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Kernels for Vector {$(
            #[inline(always)]
            fn $kernel(self, $($arg: $type),*) $(-> $result)? {
                fearless_simd::kernel!(
                    #[inline(always)]
                    fn call(token: Avx2, $($arg: $type),*) $(-> $result)? {
                        $module::$kernel($($arg),*)
                    }
                );
                call(self.0, $($arg),*)
            }
        )*}
    };
}

overrides! {
    fn planes::split_strip(samples: &[i16; STRIP_SAMPLES], less: &[i16; STRIP_SAMPLES], gray: bool, strip: &mut Strip);
    fn planes::join_strip(strip: &Strip, gray: bool, samples: &mut [i16; STRIP_SAMPLES]);
    fn planes::running_sum(previous: i16, values: &mut [i16]) -> i16;
    fn runs::find_edges(before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool;
    fn runs::fill_between_edges(level: u64, cells: &[u64], words: &mut Row) -> u64;
    fn runs::inner_code_bits(edges: &[u64]) -> u32;
    fn runs::put_runs(ends: &[u16], out: &mut BitWriter);
    fn runs::bit_positions(words: &[u64], base: u16, out: &mut [u16]) -> usize;
    fn predict::subtract_narrow(predictor: &Predictor, values: &[i32], residuals: &mut [i32]);
    fn predict::restore_narrow(predictor: &Predictor, values: &mut [i32], far: Far);
    fn predict::restore_wide(predictor: &Predictor, values: &mut [i32], far: Far);
    fn predict::convolve(taps: &[i16], values: &[i16], sums: &mut [i32; FAR_BATCH]);
    fn matrix::correlate(floats: &[f64], sums: &mut [f64; LAGS]);
    fn matrix::add_rows(scales: &[f64], rows: &[f64], stride: usize, sums: &mut [f64]);
    fn rice::folded_sums(residuals: &[i32], sums: &mut [f32]);
    fn rice::put_low_bits(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter);
    fn rice::put_quotients(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter);
    fn rice::get_residuals(len: usize, parameters: &[u8], low_bits: BitReader, ends: &[u16], residuals: &mut [i32]);
}
