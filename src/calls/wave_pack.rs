//! Packing bare waves.

use core::ffi::c_int;
use core::ptr::NonNull;

use bitpack_core::wave::{self, Packer};

use crate::pointers::{input, offer, output};
use crate::settings::{code_path, read_effort};
use crate::status::{bitpack_status, given, status};

/// Returns the most bytes that `count` samples can take as a bare wave, or 0 if that does not fit
/// in a `size_t`.
#[unsafe(no_mangle)]
pub extern "C" fn bitpack_wave_bound(count: usize) -> usize {
    wave::max_packed_bytes(count).unwrap_or(0)
}

/// Packs `count` samples as a bare wave into `out`, which has room for `capacity` bytes. Stores the
/// packed length in bytes in `*size`. `effort` is one of the BITPACK_EFFORT values.
///
/// A bare wave has no header, so store `*size` and `count` in your own file. It is at most one byte
/// larger than the classic format with its best flags. Allocates as `bitpack_pack_s16` does.
///
/// 8-bit samples pack about as well whether or not you widen them. At the best effort a long wave
/// takes seconds; to show progress or to cancel, use `bitpack_encoder_new` instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_wave_pack(
    samples: *const i16,
    count: usize,
    effort: c_int,
    out: *mut u8,
    capacity: usize,
    size: *mut usize,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        given(NonNull::new(size))?;
        let packer = Packer::new().effort(read_effort(effort)?).on(code_path());
        let bound = wave::max_packed_bytes(count)?;
        let (samples, out) = (given(input(samples, count))?, given(output(out, capacity))?);
        offer(size, packer.pack_into(samples, out.first(bound))?);
        Ok(())
    })
}
