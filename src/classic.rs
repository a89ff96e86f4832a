//! The classic format: the bodies that both sets of signatures share.

use core::ffi::c_int;
use core::ptr::{self, NonNull};

use bitpack_core::classic::{Options, Plan, Stream};

use crate::library::code_path;
use crate::pointers::{allocate, input};

/// Packs under the best of `candidates`, and writes the outputs only on success.
///
/// # Safety
/// `samples` is NULL or has `count` items; `bit_len` is NULL or writable.
pub unsafe fn pack(
    samples: *const i16,
    count: impl TryInto<usize>,
    candidates: &[Options],
    bit_len: *mut u32,
) -> Option<(NonNull<u8>, c_int)> {
    let bit_len = NonNull::new(bit_len)?;
    // SAFETY: promised by the caller.
    let samples = unsafe { input(samples, count.try_into().ok()?) }?;
    let plan = Plan::best_of(samples, candidates, code_path()).ok()?;
    let packed = allocate(plan.byte_len(), |out| plan.pack_into(out))?;
    // SAFETY: promised by the caller.
    unsafe { bit_len.write_unaligned(plan.bit_len()) };
    Some((packed, plan.options().flags() as c_int))
}

/// The pointer that C gets from `pack`.
pub fn packed_or_null(result: Option<(NonNull<u8>, c_int)>) -> *mut u8 {
    result.map_or(ptr::null_mut(), |(packed, _)| packed.as_ptr())
}

/// # Safety
/// `packed` is NULL or has `bit_len` bits, rounded up to bytes.
pub unsafe fn unpack(packed: *const u8, bit_len: u32, count: u32, options: Options) -> *mut i16 {
    // SAFETY: promised by the caller.
    unsafe { input(packed, bit_len.div_ceil(8) as usize) }
        .and_then(|bytes| Stream::new(bytes, bit_len, count as usize, options).ok())
        .and_then(|stream| allocate(count as usize, |out| stream.on(code_path()).unpack_into(out)))
        .map_or(ptr::null_mut(), NonNull::as_ptr)
}
