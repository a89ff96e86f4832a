//! The chunked format, read as a stream.

use alloc::boxed::Box;
use core::ffi::{c_int, c_void};
use core::ptr::NonNull;

use bitpack_core::chunked::{Decoder, Sample};

use crate::pointers::{boxed, offer, output};
use crate::routines::routines;
use crate::settings::{bitpack_format, offer_header};
use crate::sinks::{bitpack_write_fn, deliver};
use crate::status::bitpack_status::{self, BITPACK_ERROR_IO, BITPACK_ERROR_OUT_OF_MEMORY};
use crate::status::{Failure, given, status, status_and_chunk};

/// A callback that reads up to `capacity` bytes into `bytes`, and returns how many. It returns 0 at
/// the end of the input, and a negative number on failure.
pub type bitpack_read_fn =
    Option<unsafe extern "C" fn(user: *mut c_void, bytes: *mut u8, capacity: usize) -> isize>;

/// A callback that moves the input, so that the next read starts `offset` bytes after the stream's
/// first byte. It returns 0 on success, as `fseek` does.
pub type bitpack_seek_fn = Option<unsafe extern "C" fn(user: *mut c_void, offset: u64) -> c_int>;

/// A decoder. It unpacks a stream of any length in under 3 MB of memory, or 5 MB for version 2 of
/// the format.
pub struct bitpack_decoder {
    decoder: Decoder,
    read: bitpack_read_fn,
    metadata: bitpack_write_fn,
    user: *mut c_void,
    seek: bitpack_seek_fn,
    size: u64,
}

/// # Safety
/// `read` may be called with `user`.
unsafe fn fetch(
    read: bitpack_read_fn,
    user: *mut c_void,
    buffer: &mut [u8],
) -> Result<usize, Failure> {
    // SAFETY: promised by the caller.
    let count = unsafe { given(read)?(user, buffer.as_mut_ptr(), buffer.len()) };
    usize::try_from(count)
        .ok()
        .filter(|&count| count <= buffer.len())
        .ok_or(BITPACK_ERROR_IO.into())
}

/// # Safety
/// `seek` may be called with `user`.
unsafe fn move_to(seek: bitpack_seek_fn, user: *mut c_void, offset: u64) -> Result<(), Failure> {
    // SAFETY: promised by the caller.
    if unsafe { given(seek)?(user, offset) } == 0 { Ok(()) } else { Err(BITPACK_ERROR_IO.into()) }
}

/// A decoder to read from. If it can seek, its input is first moved back from where a failure has left it.
///
/// # Safety
/// The header's pointer rules.
unsafe fn ready<'a>(decoder: *mut bitpack_decoder) -> Result<&'a mut bitpack_decoder, Failure> {
    // SAFETY: promised by the caller.
    unsafe {
        let this = given(decoder.as_mut())?;
        if this.seek.is_some() {
            this.decoder.undo_slip(&mut |offset| move_to(this.seek, this.user, offset))?;
        }
        Ok(this)
    }
}

/// Creates a decoder for a .bpk stream, stores it in `*decoder`, and reads the header into
/// `*format` and `*frames`, as `bitpack_read_header` does. `metadata`, `format` and `frames` are
/// optional.
///
/// The decoder gets its bytes from `read`, and never asks for bytes past the end of an undamaged
/// stream. When later reads come to metadata, they pass it to `metadata`, in pieces. Both callbacks
/// get `user`.
///
/// If other data follows the stream, `read` must stop at the stream's end, unless you give the size
/// to `bitpack_decoder_set_seek`. Otherwise the search that follows damage runs on into that data,
/// and may take another stream's audio for this one's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_new(
    read: bitpack_read_fn,
    metadata: bitpack_write_fn,
    user: *mut c_void,
    decoder: *mut *mut bitpack_decoder,
    format: *mut bitpack_format,
    frames: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        given(NonNull::new(decoder))?;
        let core = Decoder::with(routines(), &mut |buffer| fetch(read, user, buffer))?;
        let header = *core.header();
        let new =
            boxed(bitpack_decoder { decoder: core, read, metadata, user, seek: None, size: 0 });
        offer(decoder, new.ok_or(BITPACK_ERROR_OUT_OF_MEMORY)?);
        offer_header(&header, format, frames);
        Ok(())
    })
}

/// Unpacks the next frames into `out`, which has room for `capacity` SAMPLES, and stores how many
/// in `*frames`. That may be fewer than would fit. It is 0 only at the end of the stream, which has
/// then been verified, unless you have used `bitpack_decoder_seek`. `bad_chunk` is optional.
///
/// Damage gives an error once. If you then read again, you get silence in place of the lost frames,
/// and then the rest of the stream. For a stream that you do not trust, call `bitpack_decoder_gap`
/// first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_read_s16(
    decoder: *mut bitpack_decoder,
    out: *mut i16,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { read(decoder, out, capacity, frames, bad_chunk) }
}

/// Like `bitpack_decoder_read_s16`, for `int32_t` samples, which audio of over 16 bits needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_read_s32(
    decoder: *mut bitpack_decoder,
    out: *mut i32,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe { read(decoder, out, capacity, frames, bad_chunk) }
}

unsafe fn read<S: Sample>(
    decoder: *mut bitpack_decoder,
    out: *mut S,
    capacity: usize,
    frames: *mut usize,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe {
        status_and_chunk(bad_chunk, || {
            given(NonNull::new(frames))?;
            let bitpack_decoder { decoder, read, metadata, user, .. } = ready(decoder)?;
            let out = given(output(out, capacity))?;
            let count = decoder.read_frames_with(
                capacity,
                |samples| out.first(samples),
                &mut |buffer| fetch(*read, *user, buffer),
                &mut |piece| deliver(*metadata, *user, piece),
            )?;
            offer(frames, count);
            Ok(())
        })
    }
}

/// Call this after an error, to learn how much audio was lost. It finds the next intact chunk, and
/// stores in `*frames` how many frames of silence reading will give before it. A few damaged bytes
/// can claim up to 2^48 frames, so stop if the number is too large for you. At other times, it
/// stores how much of that silence is still to come, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_gap(
    decoder: *mut bitpack_decoder,
    frames: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        given(NonNull::new(frames))?;
        let bitpack_decoder { decoder, read, user, .. } = ready(decoder)?;
        offer(frames, decoder.gap(&mut |buffer| fetch(*read, *user, buffer))?);
        Ok(())
    })
}

/// Lets the decoder seek, and gets it ready to play from. Call it before the first read. `seek` gets
/// the `user` that you gave to `bitpack_decoder_new`, and `size` is the stream's length in bytes.
/// Offsets count from the stream's first byte, so the stream can lie inside a file of your own.
/// This call reads nothing, but it may allocate, and so can fail. Once it has succeeded:
///   - No read or seek allocates.
///   - After damage, the decoder takes no audio from beyond `size`.
///   - If the read callback fails, you can read again and lose nothing, even if the callback took
///     some bytes. The decoder then calls `seek` first.
///
/// With a wrong `size`, a seek gives either the right frames or an error. There is one exception:
/// if `size` is so large that it includes a second stream with an identical header, the decoder may
/// not be able to tell the two apart.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_set_seek(
    decoder: *mut bitpack_decoder,
    seek: bitpack_seek_fn,
    size: u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    status(|| unsafe {
        let decoder = given(decoder.as_mut())?;
        given(seek)?;
        decoder.decoder.prepare_to_seek(size)?;
        (decoder.seek, decoder.size) = (seek, size);
        Ok(())
    })
}

/// Moves the decoder so that the next read starts at number `frame`, counted from 0. It works in
/// both directions, after the end and after an error. A seek to the total number of frames goes
/// to the end, and a seek past that is an error. `bad_chunk` is optional. After a seek that
/// succeeds, reading gives what it would in a new decoder after the same seek, whatever came before.
///
/// A seek unpacks one chunk, and damage to others does not matter. Audio that repeats exactly may
/// need a second chunk, as `bitpack_unpack_range_s16` explains. A seek within the chunk that was
/// last unpacked reads and unpacks nothing, unless a seek to the end or an error has come between.
/// A loop that crosses a chunk's edge unpacks its chunks on every turn, so one that is shorter than
/// a chunk is best read once into memory.
///
/// A read or seek that unpacks a chunk takes far longer than the reads in between, and it waits for
/// your callbacks. So read ahead on a worker thread, and not in an audio callback.
///
/// A seek never calls the metadata callback. Reads still call it when they come to metadata, so
/// after a seek a piece can be missed, or come again. To get the metadata that comes before the
/// audio, read once before your first seek. Nor does a seek verify what it skips. So when a later
/// read gives 0 frames, only what was read since the seek has been verified.
///
/// After a failed seek, you can always seek again. What a read does depends on the error:
///   BITPACK_ERROR_ARGUMENT (no `bitpack_decoder_set_seek`), BITPACK_ERROR_OUT_OF_RANGE
///       It goes on from where it was before the seek.
///   BITPACK_ERROR_IO
///       It fails with BITPACK_ERROR_IO, since the decoder has lost its position.
///   Any other, which means that the wanted chunk is damaged
///       It gives silence from `frame` up to the next intact chunk, as after a read's own error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_seek(
    decoder: *mut bitpack_decoder,
    frame: u64,
    bad_chunk: *mut u64,
) -> bitpack_status {
    // SAFETY: the header's pointer rules.
    unsafe {
        status_and_chunk(bad_chunk, || {
            let bitpack_decoder { decoder, read, user, seek, size, .. } = given(decoder.as_mut())?;
            given(*seek)?;
            let seek = &mut |offset| move_to(*seek, *user, offset);
            decoder.seek(frame, *size, &mut |buffer| fetch(*read, *user, buffer), seek)
        })
    }
}

/// Frees a decoder. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bitpack_decoder_free(decoder: *mut bitpack_decoder) {
    if !decoder.is_null() {
        // SAFETY: it came from `boxed`, and the caller gives it back once.
        drop(unsafe { Box::from_raw(decoder) });
    }
}
