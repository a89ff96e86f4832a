//! Audio files to `.bpk` and back, byte for byte. This serves the `bitpack` command and its
//! fuzzer, and is not a stable interface.

#![forbid(unsafe_code)]

pub mod advice;
mod deflate;
pub mod input;
pub mod kinds;
pub mod matcher;
pub mod packing;
pub mod pcm;
pub mod refusal;
pub mod song;
pub mod unpacking;
pub mod wav_writer;
pub mod wrapper;

/// The fastest kernels that this processor runs.
pub fn code_path() -> bitpack_core::CodePath {
    bitpack_cpu::level().into()
}
