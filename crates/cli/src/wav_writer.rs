//! The WAV headers that bitpack makes itself.

use anyhow::{Result, ensure};
use bitpack_core::chunked::{Depth, Format};

use crate::song::Wave;

/// The length of audio that is still coming. Readers take a size of all ones to mean "to the end".
pub const UNKNOWN_BYTES: u64 = u64::MAX;
/// RF64's chunk of sizes, with its head.
const DS64_BYTES: usize = 36;

fn size(bytes: u64) -> [u8; 4] {
    u32::try_from(bytes).unwrap_or(u32::MAX).to_le_bytes()
}

/// The fields that every `fmt ` chunk has after its tag.
fn common_fields(format: Format) -> Vec<u8> {
    [
        &[format.channels() as u8, 0][..],
        &format.sample_rate().to_le_bytes(),
        &size(u64::from(format.sample_rate()) * format.frame_bytes() as u64),
        &[format.frame_bytes() as u8, 0, format.depth().bits() as u8, 0],
    ]
    .concat()
}

fn tag(format: Format) -> [u8; 2] {
    [if format.depth() == Depth::Float32 { 3 } else { 1 }, 0]
}

/// A header whose `fmt ` chunk holds `fmt`, and is followed by `more`.
fn header(fmt: &[u8], more: &[u8], audio_bytes: u64, later_bytes: u64) -> Vec<u8> {
    let rest = [&b"WAVEfmt "[..], &size(fmt.len() as u64), fmt, more, b"data", &size(audio_bytes)]
        .concat();
    [&b"RIFF"[..], &size(audio_bytes.saturating_add(rest.len() as u64 + later_bytes)), &rest]
        .concat()
}

/// Other programs take the rate for a positive, signed number.
pub fn check_rate(rate: u32) -> Result<()> {
    ensure!(
        rate as i32 > 0,
        "its sample rate is {rate} Hz, which other programs refuse in a WAV file"
    );
    Ok(())
}

/// Whether `header` is RIFF, and could not state its file's size.
pub fn is_too_long(header: &[u8]) -> bool {
    header.starts_with(b"RIFF\xFF\xFF\xFF\xFF")
}

/// A header that keeps WAVE's rules, for `audio_bytes` and then `later_bytes`. It is the plain one for
/// integers in mono or stereo, unless `speakers`, a mask or 0, are not the usual ones. It is RF64 if RIFF
/// cannot hold the audio, unless its length is `UNKNOWN_BYTES`.
pub fn valid_header(format: Format, speakers: u32, audio_bytes: u64, later_bytes: u64) -> Vec<u8> {
    const GUID_AFTER_TAG: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    let (is_float, common) = (format.depth() == Depth::Float32, common_fields(format));
    let is_usual = matches!((format.channels(), speakers), (1, 0 | 4) | (2, 0 | 3));
    let fmt = if is_usual {
        [&tag(format)[..], &common, if is_float { &[0, 0] } else { &[] }].concat()
    } else {
        let extension = [22, 0, format.depth().bits() as u8, 0];
        [
            &[0xFE, 0xFF][..],
            &common,
            &extension,
            &speakers.to_le_bytes(),
            &tag(format),
            GUID_AFTER_TAG,
        ]
        .concat()
    };
    let fact = [&b"fact\x04\0\0\0"[..], &size(audio_bytes / format.frame_bytes() as u64)].concat();
    let riff = header(&fmt, if is_float { &fact } else { &[] }, audio_bytes, later_bytes);
    if audio_bytes == UNKNOWN_BYTES || !is_too_long(&riff) {
        return riff;
    }
    // RF64 has all ones for the two sizes, and the true ones in a first chunk, `ds64`, with an empty table.
    let (chunks, all_ones) = (&riff[12..riff.len() - 4], size(u64::MAX));
    let riff_bytes = (riff.len() - 8 + DS64_BYTES) as u64 + audio_bytes + later_bytes;
    let sizes = [riff_bytes, audio_bytes, audio_bytes / format.frame_bytes() as u64];
    let ds64 =
        [&size(DS64_BYTES as u64 - 8)[..], sizes.map(u64::to_le_bytes).as_flattened(), &size(0)]
            .concat();
    [&b"RF64"[..], &all_ones, b"WAVEds64", &ds64, chunks, &all_ones].concat()
}

/// The 44 bytes that start the simplest WAV file of `audio_bytes`. Its RIFF size counts
/// `later_bytes` after the audio. Streams are stored without this header, so it never changes.
pub fn plain_header(format: Format, audio_bytes: u64, later_bytes: u64) -> Vec<u8> {
    header(&[&tag(format)[..], &common_fields(format)].concat(), &[], audio_bytes, later_bytes)
}

/// A `smpl` chunk with the base note and the loop of `wave`.
pub fn sampler_chunk(wave: &Wave) -> Vec<u8> {
    /// klystrack's lowest note, C0.
    const MIDI_C0: i32 = 12;
    // The chunk has no note below MIDI's first or above its last.
    let pitch = (256 * MIDI_C0 + wave.base_note).max(0) as u32;
    let (semitones, fraction) = (pitch / 256, pitch % 256);
    let period_ns = 1_000_000_000u32.checked_div(wave.rate).unwrap_or(0);
    let (note, loops) = (semitones.min(127), wave.repeats.is_some().into());
    let mut fields = vec![0, 0, period_ns, note, fraction << 24, 0, 0, loops, 0];
    if let Some(repeats) = &wave.repeats {
        // The chunk names the loop's last sample, and 0 turns mean no end.
        fields.extend([0, wave.is_ping_pong.into(), repeats.start, repeats.end - 1, 0, 0]);
    }
    fields.insert(0, 4 * fields.len() as u32);
    b"smpl".iter().copied().chain(fields.into_iter().flat_map(u32::to_le_bytes)).collect()
}
