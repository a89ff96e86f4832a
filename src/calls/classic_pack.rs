//! Packing the classic format: the body that both sets of signatures share, and the calls that do
//! not allocate.

use core::ffi::c_int;
use core::ptr::{self, NonNull};

use bitpack_core::classic::{self, Options, Plan};

use crate::pointers::{allocate, input, offer, output};
use crate::settings::classic_code_path;
use crate::status::{bitpack_status, given, status};

/// A flag of the classic format: store each sample's difference from the one before.
pub const BITPACK_OPT_DELTA: c_int = 1;
/// A flag of the classic format: store values in Gray code, in which neighbours differ by one bit.
pub const BITPACK_OPT_GRAY: c_int = 2;
/// The most samples that the classic format can hold.
pub const BITPACK_CLASSIC_MAX_SAMPLES: usize = 268435453;

// cbindgen needs literals.
const _: () = assert!(
    BITPACK_CLASSIC_MAX_SAMPLES == classic::MAX_SAMPLES
        && Options::from_flags(BITPACK_OPT_DELTA as u32).delta
        && Options::from_flags(BITPACK_OPT_GRAY as u32).gray
);

/// Packs under the best of `candidates`, and writes the outputs only on success. A negative count
/// arrives as one that is too large.
///
/// # Safety
/// `samples` is NULL or has `count` items; `bit_len` is NULL or writable.
#[inline(never)]
pub unsafe fn pack(
    samples: *const i16,
    count: u32,
    candidates: &[Options],
    bit_len: *mut u32,
) -> Option<(NonNull<u8>, c_int)> {
    let bit_len = NonNull::new(bit_len)?;
    let count = Some(count as usize).filter(|&count| count <= classic::MAX_SAMPLES)?;
    // SAFETY: promised by the caller.
    let samples = unsafe { input(samples, count) }?;
    let plan = Plan::best_of(samples, candidates, classic_code_path()).ok()?;
    let packed = allocate(plan.byte_len(), |out| plan.pack_into(out))?;
    // SAFETY: promised by the caller.
    unsafe { bit_len.write_unaligned(plan.bit_len()) };
    Some((packed, plan.options().flags() as c_int))
}

/// The pointer that C gets from `pack`.
pub fn packed_or_null(result: Option<(NonNull<u8>, c_int)>) -> *mut u8 {
    result.map_or(ptr::null_mut(), |(packed, _)| packed.as_ptr())
}

/// Returns the most BYTES that `count` samples can take in the classic format, or 0 if `count` is
/// above BITPACK_CLASSIC_MAX_SAMPLES.
#[unsafe(no_mangle)]
pub extern "C" fn bitpack_classic_bound(count: usize) -> usize {
    classic::max_packed_bytes(count).unwrap_or(0)
}

/// Packs `count` samples in the classic format, with the given BITPACK_OPT `flags`. `out` has room
/// for `capacity` BYTES. Stores the packed length in BITS in `*bit_length`. Does not allocate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_classic_pack_into(
    samples: *const i16,
    count: usize,
    flags: c_int,
    out: *mut u8,
    capacity: usize,
    bit_length: *mut u32,
) -> bitpack_status {
    let (options, mut used) = (Options::from_flags(flags as u32), 0);
    // SAFETY: the header's pointer rules.
    unsafe { pack_into(samples, count, &[options], out, capacity, bit_length, &raw mut used) }
}

/// Like `bitpack_classic_pack_into`, but chooses the flags that give the smallest output, and
/// stores them in `*flags`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_classic_pack_best_into(
    samples: *const i16,
    count: usize,
    out: *mut u8,
    capacity: usize,
    bit_length: *mut u32,
    flags: *mut c_int,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { pack_into(samples, count, &Options::ALL, out, capacity, bit_length, flags) }
}

unsafe fn pack_into(
    samples: *const i16,
    count: usize,
    candidates: &[Options],
    out: *mut u8,
    capacity: usize,
    bit_length: *mut u32,
    flags: *mut c_int,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        given(NonNull::new(bit_length).and(NonNull::new(flags)))?;
        classic::max_packed_bytes(count)?;
        let plan = Plan::best_of(given(input(samples, count))?, candidates, classic_code_path())?;
        plan.pack_into(given(output(out, capacity))?.first(plan.byte_len()))?;
        offer(bit_length, plan.bit_len());
        offer(flags, plan.options().flags() as c_int);
        Ok(())
    })
}
