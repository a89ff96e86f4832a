//! The WAV headers that bitpack makes itself.

use bitpack_core::chunked::{Depth, Format};

use crate::song::Wave;

/// The 44 bytes that start the simplest WAV file of `audio_bytes`. Its RIFF size counts
/// `later_bytes` after the audio.
pub fn plain_header(format: Format, audio_bytes: u64, later_bytes: u64) -> Vec<u8> {
    let size = |bytes: u64| u32::try_from(bytes).unwrap_or(u32::MAX).to_le_bytes();
    let tag = if format.depth() == Depth::Float32 { 3 } else { 1 };
    [
        &b"RIFF"[..],
        &size(audio_bytes.saturating_add(36 + later_bytes)),
        b"WAVEfmt \x10\0\0\0",
        &[tag, 0, format.channels() as u8, 0],
        &format.sample_rate().to_le_bytes(),
        &size(u64::from(format.sample_rate()) * format.frame_bytes() as u64),
        &[format.frame_bytes() as u8, 0, format.depth().bits() as u8, 0],
        b"data",
        &size(audio_bytes),
    ]
    .concat()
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
