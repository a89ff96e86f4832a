//! libbitpack_klystron: the signatures that klystrack links. Doc comments of exported items are
//! the C header's text.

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
use core::ptr;

use bitpack_core::classic::Options;

use calls::*;

/// Packs `n` samples in the classic format. `flags` is any combination of BITPACK_OPT_DELTA and
/// BITPACK_OPT_GRAY; other bits are ignored. Stores the packed length IN BITS in `*packed_size`,
/// and returns a buffer of (`*packed_size` + 7) / 8 bytes, which you must free.
///
/// Returns NULL if a required pointer is NULL, `n` is negative or above
/// BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out.
/// cbindgen:postfix=BITPACK_LINK_AS(bitpack_needs_libbitpack_klystron)
#[cfg(member = "classic_pack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack(
    buffer: *const i16,
    n: c_int,
    flags: c_int,
    packed_size: *mut u32,
) -> *mut u8 {
    let options = Options::from_flags(flags as u32);
    // SAFETY: the header's pointer rules.
    classic_pack::packed_or_null(unsafe {
        classic_pack::pack(buffer, n as u32, &[options], packed_size)
    })
}

/// Unpacks the output of `bitpack`. `packed_size` is its length in BITS, `unpacked_size` is the
/// number of SAMPLES, and `flags` are those that it was packed with. Returns the samples, which you
/// must free.
///
/// Returns NULL if `packed_data` is NULL, the data breaks the format's rules, `unpacked_size` is
/// above BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out. Any bytes are safe to give. But the
/// classic format has no checksum, so most damage gives wrong samples and no error.
/// cbindgen:postfix=BITPACK_LINK_AS(bitunpack_needs_libbitpack_klystron)
#[cfg(member = "classic_unpack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitunpack(
    packed_data: *const u8,
    packed_size: u32,
    unpacked_size: u32,
    flags: c_int,
) -> *mut i16 {
    // SAFETY: the header's pointer rules.
    unsafe {
        classic_unpack::unpack(
            packed_data,
            packed_size,
            unpacked_size,
            Options::from_flags(flags as u32),
        )
    }
}

/// Like `bitpack`, but chooses the flags that give the smallest output, and stores them in
/// `*flags`. Of equally good flags, it chooses the lowest. `data_size` is the number of SAMPLES.
///
/// If `data` is NULL, it packs silence, for any `data_size`: 32 zero bits, with flags 0. klystron
/// keeps a wave that did not unpack as a length with NULL data, and plays it as silence. klystrack
/// would save that length without a stream if this failed, and so lose the song's later waves.
///
/// Always check for NULL: after an error, `*packed_size` and `*flags` are not written.
#[cfg(member = "classic_pack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_best(
    data: *const i16,
    data_size: u32,
    packed_size: *mut u32,
    flags: *mut c_int,
) -> *mut u8 {
    if flags.is_null() {
        return ptr::null_mut();
    }
    // Any number of zeros has the same stream as no samples.
    let count = if data.is_null() { 0 } else { data_size };
    // SAFETY: the header's pointer rules.
    let result = unsafe { classic_pack::pack(data, count, &Options::ALL, packed_size) };
    if let Some((_, best)) = result {
        // SAFETY: not NULL, so writable by the header's pointer rules.
        unsafe { flags.write_unaligned(best) };
    }
    classic_pack::packed_or_null(result)
}

/// The names that the header links `bitpack` and `bitunpack` by. The other library lacks them.
/// cbindgen:ignore
mod aliases {
    use super::*;

    #[cfg(member = "classic_pack")]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn bitpack_needs_libbitpack_klystron(
        buffer: *const i16,
        n: c_int,
        flags: c_int,
        bits: *mut u32,
    ) -> *mut u8 {
        // SAFETY: the header's pointer rules.
        unsafe { bitpack(buffer, n, flags, bits) }
    }

    #[cfg(member = "classic_unpack")]
    #[unsafe(no_mangle)]
    unsafe extern "C" fn bitunpack_needs_libbitpack_klystron(
        packed: *const u8,
        bits: u32,
        count: u32,
        flags: c_int,
    ) -> *mut i16 {
        // SAFETY: the header's pointer rules.
        unsafe { bitunpack(packed, bits, count, flags) }
    }
}
