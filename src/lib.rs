//! libbitpack: the C layer. Each `extern "C"` function checks its arguments, makes slices of them, calls the
//! codec in `crates/core`, which has no `unsafe`, and maps the result. cbindgen makes `include/bitpack.h` from
//! the exported items, so their doc comments are the header's text.
//!
//! This file has `bitpack` and `bitunpack` as they are in Tero Lindeman's article. `klystron.rs` is the root of
//! a second library, in which those two take `flags`, as klystrack calls them, and which adds `bitpack_best`.
//! Every other function is in `calls/`, and is the same in both.

#![no_std]
#![expect(non_camel_case_types, reason = "types have their C names")]
#![allow(
    clippy::missing_safety_doc,
    reason = "the header states the pointer rules once, at its top"
)]
#![cfg_attr(one_member, allow(unused, reason = "each member uses only some of what they share"))]

extern crate alloc;

mod calls;
mod pointers;
mod routines;
mod runtime;
mod settings;
mod sinks;
mod status;

use core::ffi::c_int;

use bitpack_core::classic::Options;

use calls::*;

/// Packs `n` samples in the classic format, with delta and Gray coding. Stores the packed length IN
/// BITS in `*packed_size`, and returns a buffer of (`*packed_size` + 7) / 8 bytes, which you must
/// free.
///
/// Returns NULL if a required pointer is NULL, `n` is negative or above
/// BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out.
/// cbindgen:postfix=BITPACK_LINK_AS(bitpack_needs_libbitpack)
#[cfg(member = "classic_pack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack(buffer: *const i16, n: c_int, packed_size: *mut u32) -> *mut u8 {
    // SAFETY: the header's pointer rules.
    classic_pack::packed_or_null(unsafe {
        classic_pack::pack(buffer, n as u32, &[Options::ARTICLE], packed_size)
    })
}

/// Unpacks the output of `bitpack`. `packed_size` is its length in BITS, and `unpacked_size` is the
/// number of SAMPLES. Returns the samples, which you must free.
///
/// Returns NULL if `packed_data` is NULL, the data breaks the format's rules, `unpacked_size` is
/// above BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out. Any bytes are safe to give. But the
/// classic format has no checksum, so most damage gives wrong samples and no error.
/// cbindgen:postfix=BITPACK_LINK_AS(bitunpack_needs_libbitpack)
#[cfg(member = "classic_unpack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitunpack(
    packed_data: *const u8,
    packed_size: u32,
    unpacked_size: u32,
) -> *mut i16 {
    // SAFETY: the header's pointer rules.
    unsafe { classic_unpack::unpack(packed_data, packed_size, unpacked_size, Options::ARTICLE) }
}

/// The names that the header links `bitpack` and `bitunpack` by. The other library lacks them.
/// cbindgen:ignore
mod aliases {
    use super::*;

    #[cfg(member = "classic_pack")]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn bitpack_needs_libbitpack(
        buffer: *const i16,
        n: c_int,
        bits: *mut u32,
    ) -> *mut u8 {
        // SAFETY: the header's pointer rules.
        unsafe { bitpack(buffer, n, bits) }
    }

    #[cfg(member = "classic_unpack")]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn bitunpack_needs_libbitpack(
        packed: *const u8,
        bits: u32,
        count: u32,
    ) -> *mut i16 {
        // SAFETY: the header's pointer rules.
        unsafe { bitunpack(packed, bits, count) }
    }
}
