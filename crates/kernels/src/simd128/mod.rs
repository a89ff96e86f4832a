//! The 128-bit path, in `fearless_simd`'s portable types: one set of kernels for NEON and wasm. With
//! the `sse42` feature it takes the place of AVX2 on x86, so that it can be tested and timed there.
//!
//! Every function is `#[inline(always)]`, which is what gives it the token's instruction set.

mod planes;
mod predict;
mod restore;
mod rice;
mod runs;

use core::ffi::CStr;

use fearless_simd::{Level, Simd};

use super::Kernels;
use crate::bits::{BitReader, BitWriter};
use crate::{FAR_BATCH, Far, Partitions, Predictor, Row, STRIP_SAMPLES, Strip};
use system::Token;

#[cfg(target_arch = "aarch64")]
mod system {
    pub use fearless_simd::aarch64::Neon as Token;
    pub const NAME: &super::CStr = c"neon";
    pub const TOKEN: fn(super::Level) -> Option<Token> = super::Level::as_neon;
}

/// wasm cannot ask what it runs on, so this is chosen when compiling.
#[cfg(target_arch = "wasm32")]
mod system {
    pub use fearless_simd::wasm32::WasmSimd128 as Token;
    pub const NAME: &super::CStr = c"simd128";
    pub const TOKEN: fn(super::Level) -> Option<Token> = super::Level::as_wasm_simd128;
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod system {
    pub use fearless_simd::x86::Sse4_2 as Token;
    pub const NAME: &super::CStr = c"sse4.2";
    pub const TOKEN: fn(super::Level) -> Option<Token> = super::Level::as_sse4_2;
}

type U8 = fearless_simd::u8x16<Token>;
type I16 = fearless_simd::i16x8<Token>;
type U16 = fearless_simd::u16x8<Token>;
type I32 = fearless_simd::i32x4<Token>;
type U32 = fearless_simd::u32x4<Token>;
type U64 = fearless_simd::u64x2<Token>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Vector(Token);

impl Vector {
    pub const NAME: &CStr = system::NAME;

    pub fn of(level: Level) -> Option<Self> {
        system::TOKEN(level).map(Self)
    }

    #[inline(always)]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(work)
    }
}

/// Overrides kernels with functions that take the token first.
macro_rules! overrides {
    ($(fn $module:ident::$kernel:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Kernels for Vector {$(
            #[inline(always)]
            fn $kernel(self, $($arg: $type),*) $(-> $result)? {
                self.enable(#[inline(always)] move || $module::$kernel(self.0, $($arg),*))
            }
        )*}
    };
}

// The compiler vectorizes the portable `correlate` and `add_rows` as well as this could. `put_runs` and
// `put_quotients` need a shift for each lane, which wasm lacks.
overrides! {
    fn planes::split_strip(samples: &[i16; STRIP_SAMPLES], less: &[i16; STRIP_SAMPLES], gray: bool, strip: &mut Strip);
    fn planes::join_strip(strip: &Strip, gray: bool, samples: &mut [i16; STRIP_SAMPLES]);
    fn planes::running_sum(previous: i16, values: &mut [i16]) -> i16;
    fn runs::find_edges(before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool;
    fn runs::inner_code_bits(edges: &[u64]) -> u32;
    fn runs::bit_positions(words: &[u64], base: u16, out: &mut [u16]) -> usize;
    fn predict::subtract_narrow(predictor: &Predictor, values: &[i32], residuals: &mut [i32]);
    fn predict::convolve(taps: &[i16], values: &[i16], sums: &mut [i32; FAR_BATCH]);
    fn restore::restore_narrow(predictor: &Predictor, values: &mut [i32], far: Far);
    fn restore::restore_wide(predictor: &Predictor, values: &mut [i32], far: Far);
    fn rice::folded_sums(residuals: &[i32], sums: &mut [f32]);
    fn rice::put_low_bits(partitions: &Partitions, residuals: &[i32], out: &mut BitWriter);
    fn rice::get_residuals(len: usize, parameters: &[u8], low_bits: BitReader, ends: &[u16], residuals: &mut [i32]);
}
