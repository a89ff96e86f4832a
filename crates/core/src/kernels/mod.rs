//! The inner loops. Each has a plain version in `portable`, and the tests hold every vector
//! version equal to it.

/// Overrides kernels with `#[target_feature]` functions, which the token makes safe to call.
#[allow(unused_macros, reason = "not every target has a vector path")]
macro_rules! vector_kernels {
    ($token:ident: $(fn $module:ident::$kernel:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Kernels for Vector {$(
            #[inline(always)]
            fn $kernel(self, $($arg: $type),*) $(-> $result)? {
                fearless_simd::kernel!(
                    #[inline(always)]
                    fn call(token: $token, $($arg: $type),*) $(-> $result)? {
                        $module::$kernel($($arg),*)
                    }
                );
                call(self.0, $($arg),*)
            }
        )*}
    };
}

#[cfg(all(target_arch = "x86_64", not(feature = "portable")))]
#[path = "avx2/mod.rs"]
mod vector;
#[cfg(all(target_arch = "aarch64", target_endian = "little", not(feature = "portable")))]
#[path = "neon/mod.rs"]
mod vector;
#[cfg(any(
    feature = "portable",
    not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))
))]
#[path = "no_vector.rs"]
mod vector;

mod portable;
#[cfg(test)]
mod tests;

use core::ffi::CStr;

use fearless_simd::Level;

use crate::bits::BitWriter;
use crate::classic::planes::{Row, STRIP_SAMPLES, Strip};
use portable::{Kernels, Portable};
pub(crate) use portable::{POSITIONS_SLACK, RUN_BATCH};
use vector::Vector;

/// The set of kernels in use. Every path writes and reads the same bytes.
#[derive(Clone, Copy, Debug)]
pub struct CodePath(Option<Vector>);

impl CodePath {
    /// Plain Rust, which every processor runs.
    pub const PORTABLE: Self = Self(None);

    /// The fastest path known to work here. On x86-64 that takes the `std` feature; a `no_std`
    /// caller detects a [`Level`] itself, and converts it.
    pub fn detect() -> Self {
        Level::try_detect().unwrap_or(Level::baseline()).into()
    }

    /// `"avx2"`, `"neon"` or `"portable"`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    /// [`name`](Self::name), for C.
    pub fn c_name(self) -> &'static CStr {
        if self.0.is_some() { Vector::NAME } else { c"portable" }
    }

    #[cfg(test)]
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        [None].into_iter().chain(Vector::of(bitpack_cpu::level()).map(Some)).map(Self)
    }

    /// Runs plain code compiled for this path's instruction set. The closure, and all that it
    /// calls in its loops, must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn optimized<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Some(vector) => vector.enable(work),
            None => work(),
        }
    }
}

impl From<Level> for CodePath {
    fn from(level: Level) -> Self {
        Self(Vector::of(level))
    }
}

/// Gives `CodePath` a method for each kernel, which calls its path's version.
macro_rules! dispatch {
    ($(fn $kernel:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl CodePath {$(
            #[inline]
            pub(crate) fn $kernel(self, $($arg: $type),*) $(-> $result)? {
                match self.0 {
                    Some(vector) => vector.$kernel($($arg),*),
                    None => Portable.$kernel($($arg),*),
                }
            }
        )*}
    };
}

dispatch! {
    fn split_strip(samples: &[i16; STRIP_SAMPLES], strip: &mut Strip);
    fn join_strip(strip: &Strip, samples: &mut [i16; STRIP_SAMPLES]);
    fn running_sum(previous: i16, values: &mut [i16]) -> i16;
    fn find_edges(before: u64, tile: &[Strip], plane: usize, edges: &mut Row) -> bool;
    fn fill_between_edges(level: u64, cells: &[u64], words: &mut Row) -> u64;
    fn inner_code_bits(edges: &[u64]) -> u32;
    fn put_runs(ends: &[u16], out: &mut BitWriter);
    fn bit_positions(words: &[u64], base: u16, out: &mut [u16]) -> usize;
}
