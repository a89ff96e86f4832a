//! Reading the chunked format from whole buffers.

use bitpack_core::chunked::{Reader, Sample};

use crate::pointers::{input, offer, output};
use crate::routines::routines;
use crate::settings::{bitpack_format, offer_header};
use crate::sinks::collect;
use crate::status::{Failure, bitpack_status, given, status, status_and_chunk};

unsafe fn open<'a>(data: *const u8, size: usize) -> Result<Reader<'a>, Failure> {
    // SAFETY: the header's pointer rules.
    Ok(Reader::with(routines(), given(unsafe { input(data, size) })?)?)
}

/// Reads the header of a .bpk stream. You need only give its first BITPACK_MAX_HEADER_SIZE bytes.
/// `*frames` gets the length that the header claims, or BITPACK_UNKNOWN_LENGTH; to count the frames
/// that are really there, use `bitpack_scan`. Both outputs are optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_read_header(
    data: *const u8,
    size: usize,
    format: *mut bitpack_format,
    frames: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        open(data, size).map(|reader| offer_header(reader.header(), format, frames))
    })
}

/// Verifies every checksum of a whole stream without unpacking it, and counts its frames and its
/// bytes of metadata. All outputs are optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_scan(
    data: *const u8,
    size: usize,
    frames: *mut u64,
    metadata_size: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe {
        status_and_chunk(bad_chunk, || {
            let contents = open(data, size)?.contents()?;
            offer(frames, contents.frames);
            offer(metadata_size, contents.metadata_bytes as usize);
            Ok(())
        })
    }
}

/// Copies all the metadata of a whole stream into `out`, which has room for `capacity` bytes, and
/// stores its length in the optional `*metadata_size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_read_metadata(
    data: *const u8,
    size: usize,
    out: *mut u8,
    capacity: usize,
    metadata_size: *mut usize,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        let (reader, out) = (open(data, size)?, given(output(out, capacity))?);
        offer(metadata_size, collect(out, |sink| reader.metadata_with(sink))?);
        Ok(())
    })
}

/// Unpacks a whole stream into `out`, which has room for `capacity` SAMPLES (frames times
/// channels), and stores the number of frames in `*frames`. `frames` and `bad_chunk` are optional.
///
/// Does not allocate for version 1 of the format. For version 2, it allocates under 1 MB while it
/// works.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_unpack_s16(
    data: *const u8,
    size: usize,
    out: *mut i16,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { unpack(data, size, out, capacity, frames, bad_chunk) }
}

/// Like `bitpack_unpack_s16`, for `int32_t` samples, which audio of over 16 bits needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_unpack_s32(
    data: *const u8,
    size: usize,
    out: *mut i32,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { unpack(data, size, out, capacity, frames, bad_chunk) }
}

unsafe fn unpack<S: Sample>(
    data: *const u8,
    size: usize,
    out: *mut S,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe {
        status_and_chunk(bad_chunk, || {
            let reader = open(data, size)?;
            let out = given(output(out, capacity))?.first(reader.max_samples());
            offer(frames, reader.unpack_into(out)?);
            Ok(())
        })
    }
}

/// Unpacks part of a whole stream: exactly `frames` frames, from number `first_frame` on. `out` has
/// room for `capacity` SAMPLES. `bad_chunk` is optional. Allocates as `bitpack_unpack_s16` does.
///
/// Each call steps over all earlier chunks, and unpacks every chunk that it touches in full. So a
/// call for 256 frames costs as much as one for BITPACK_CHUNK_FRAMES. To play audio in small
/// blocks, use a decoder: seek once, which costs about as much as one such call, and then read on.
/// It unpacks each chunk only once, so blocks of 256 frames are then about 100 times cheaper.
///
/// Damage to other chunks does not matter, with one exception. BITPACK_EFFORT_BEST stores audio
/// that repeats exactly as a reference to the chunk in which the repetition starts, so that chunk
/// is needed too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_unpack_range_s16(
    data: *const u8,
    size: usize,
    first_frame: u64,
    frames: usize,
    out: *mut i16,
    capacity: usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { unpack_range(data, size, first_frame, frames, out, capacity, bad_chunk) }
}

/// Like `bitpack_unpack_range_s16`, for `int32_t` samples, which audio of over 16 bits needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_unpack_range_s32(
    data: *const u8,
    size: usize,
    first_frame: u64,
    frames: usize,
    out: *mut i32,
    capacity: usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { unpack_range(data, size, first_frame, frames, out, capacity, bad_chunk) }
}

unsafe fn unpack_range<S: Sample>(
    data: *const u8,
    size: usize,
    first_frame: u64,
    frames: usize,
    out: *mut S,
    capacity: usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe {
        status_and_chunk(bad_chunk, || {
            let reader = open(data, size)?;
            let samples = frames.saturating_mul(reader.header().format.channels());
            let out = given(output(out, capacity))?.first(samples).get_mut(..samples);
            Ok(reader.unpack_range(
                first_frame,
                out.ok_or(bitpack_status::BITPACK_ERROR_BUFFER_TOO_SMALL)?,
            )?)
        })
    }
}
