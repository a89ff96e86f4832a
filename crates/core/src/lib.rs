//! A lossless sample codec for music trackers, after a scheme by Tero Lindeman.
//!
//! [`classic`] is the bitstream that klystrack stores, bit for bit.
//!
//! The crate needs `alloc` but not `std`, has no `unsafe`, and picks its vector kernels at run
//! time. Bad input and failed allocation are errors, never panics.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod bits;
pub mod classic;
mod kernels;
mod memory;
#[cfg(test)]
mod signals;

pub use fearless_simd::Level;
pub use kernels::CodePath;
