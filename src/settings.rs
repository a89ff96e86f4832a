//! The structs that C fills in, as the core's types, and the choice of kernels.

use core::ffi::c_int;

use bitpack_core::CodePath;
use bitpack_core::chunked::{Depth, Effort, Format, Header, Packer};

use crate::pointers::{input, offer};
use crate::status::{Failure, given};

/// Stands for the number of frames in a stream whose writer did not know that number in advance.
pub const BITPACK_UNKNOWN_LENGTH: u64 = u64::MAX;
/// The number of frames in a chunk. Every chunk but the last has this many. A chunk is unpacked as
/// a whole, and damage to it loses all of it.
pub const BITPACK_CHUNK_FRAMES: usize = 32768;
/// The most bytes that `bitpack_read_header` needs.
pub const BITPACK_MAX_HEADER_SIZE: usize = 23;
/// The effort says how hard packing tries. The default gives small files. They use version 1 of the
/// .bpk format, unless the samples have 32 bits.
pub const BITPACK_EFFORT_DEFAULT: c_int = 0;
/// Packs several times faster than the default, to larger files.
pub const BITPACK_EFFORT_FAST: c_int = 1;
/// Gives the smallest files. Packing takes 15 to 45 times as long as the default, and up to 120
/// times on rare audio. The files use version 2 of the format, which needs release 1.1 or later.
pub const BITPACK_EFFORT_BEST: c_int = 2;
/// The value of `bitpack_format.bits` for 32-bit floats: 32, plus 256 to tell them from integers.
pub const BITPACK_FLOAT_BITS: u32 = 288;

// cbindgen needs literals.
const _: () = assert!(
    BITPACK_CHUNK_FRAMES == bitpack_core::chunked::CHUNK_FRAMES
        && BITPACK_MAX_HEADER_SIZE == Header::MAX_BYTES
);

/// The format of the audio. Samples are interleaved and signed. They are not scaled to fill an
/// `int16_t` or `int32_t`, so 8-bit audio runs from -128 to 127 in both.
#[repr(C)]
pub struct bitpack_format {
    /// 1 to 8.
    pub channels: u32,
    /// 8, 16, 24, 32 or BITPACK_FLOAT_BITS. The last two use version 2 of the format. To pass
    /// floats, cast your pointer and call the `_s32` functions.
    pub bits: u32,
    /// In hertz. It is only stored, and may be 0.
    pub sample_rate: u32,
}

/// Options for packing. Pass NULL for the defaults, or initialise this with BITPACK_OPTIONS_INIT,
/// which sets `struct_size` and makes the rest zero. Later releases may add fields, whose default
/// will be zero.
#[repr(C)]
pub struct bitpack_options {
    pub struct_size: u32,
    /// BITPACK_EFFORT_DEFAULT, BITPACK_EFFORT_FAST or BITPACK_EFFORT_BEST.
    pub effort: c_int,
    /// Bytes of your own, to store before the audio.
    pub metadata: *const u8,
    pub metadata_size: usize,
}

/// The fastest kernels that this processor runs.
// Inlined into each call, the detection would take a static player past its limit of size.
#[inline(never)]
pub fn code_path() -> CodePath {
    bitpack_cpu::level().into()
}

/// The small classic codec has no kernels, so it does without the code that chooses them.
pub fn classic_code_path() -> CodePath {
    if cfg!(feature = "small") { CodePath::PORTABLE } else { code_path() }
}

/// # Safety
/// `format` is NULL or readable.
pub unsafe fn read_format(format: *const bitpack_format) -> Result<Format, Failure> {
    // SAFETY: promised by the caller.
    let format = &given(unsafe { input(format, 1) })?[0];
    Ok(Format::new(
        format.channels as usize,
        given(
            Depth::from_bits(format.bits)
                .or((format.bits == BITPACK_FLOAT_BITS).then_some(Depth::Float32)),
        )?,
        format.sample_rate,
    )?)
}

pub fn read_effort(effort: c_int) -> Result<Effort, Failure> {
    given(match effort {
        BITPACK_EFFORT_DEFAULT => Some(Effort::Default),
        BITPACK_EFFORT_FAST => Some(Effort::Fast),
        BITPACK_EFFORT_BEST => Some(Effort::Best),
        _ => None,
    })
}

/// The packer and the metadata that C asked for.
///
/// # Safety
/// `format` is NULL or readable; `options` is NULL or has `struct_size` bytes, and its metadata.
pub unsafe fn read_settings<'a>(
    format: *const bitpack_format,
    options: *const bitpack_options,
) -> Result<(Format, Packer, &'a [u8]), Failure> {
    // SAFETY: promised by the caller. The struct is read only once its size is known to suffice.
    unsafe {
        let format = read_format(format)?;
        let packer = Packer::new(format).on(code_path());
        if options.is_null() {
            return Ok((format, packer, &[]));
        }
        // A caller built against a later header may pass more, as long as it asks for nothing new.
        let bytes =
            given(input(options.cast::<u8>(), options.cast::<u32>().read_unaligned() as usize))?;
        given(
            bytes
                .get(size_of::<bitpack_options>()..)
                .filter(|later| later.iter().all(|&byte| byte == 0)),
        )?;
        let options = options.read_unaligned();
        let effort = read_effort(options.effort)?;
        Ok((format, packer.effort(effort), given(input(options.metadata, options.metadata_size))?))
    }
}

/// # Safety
/// Each pointer is NULL or writable.
pub unsafe fn offer_header(header: &Header, format: *mut bitpack_format, frames: *mut u64) {
    let (channels, depth) = (header.format.channels() as u32, header.format.depth());
    let bits = if depth == Depth::Float32 { BITPACK_FLOAT_BITS } else { depth.bits() };
    // SAFETY: promised by the caller.
    unsafe {
        offer(format, bitpack_format { channels, bits, sample_rate: header.format.sample_rate() });
        offer(frames, header.frames.unwrap_or(BITPACK_UNKNOWN_LENGTH));
    }
}
