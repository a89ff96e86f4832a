//! Any bytes, as they are and with their checksums put right, read the same in every way.

#![no_main]

use std::io::Read;

use bitpack_core::CodePath;
use bitpack_core::chunked::{Decoder, Error, ErrorKind, Event, Reader};

/// Rewrites every checksum that the sizes in `file` lead to.
fn reseal(file: &mut [u8]) -> Option<()> {
    let (mut start, mut header_crc) = (0, None);
    loop {
        let (mut at, varints) = if header_crc.is_none() { (5, 2) } else { (start + 1, 3) };
        let mut value = 0;
        for _ in 0..varints {
            let len = 1 + file.get(at..)?.iter().take(7).position(|byte| *byte < 0x80)?;
            value = file[at..at + len]
                .iter()
                .rev()
                .fold(0, |all, byte| all << 7 | usize::from(byte & 0x7F));
            at += len;
        }
        at += if header_crc.is_some() { value } else { 0 };
        let mut hasher = crc32fast::Hasher::new_with_initial(header_crc.unwrap_or(0));
        hasher.update(file.get(start..at)?);
        let crc = hasher.finalize();
        file.get_mut(at..at + 4)?.copy_from_slice(&crc.to_le_bytes());
        (start, header_crc) = (at + 4, header_crc.or(Some(crc)));
    }
}

/// The audio up to the first error, and that error. The decoder goes on to the end regardless.
fn decode(mut file: &[u8]) -> Result<(Vec<i32>, Option<Error>), Error> {
    let mut source = |buffer: &mut [u8]| -> Result<usize, Error> { Ok(file.read(buffer).unwrap()) };
    let (mut decoder, mut samples, mut first_error) =
        (Decoder::new(&mut source)?, Vec::new(), None);
    loop {
        match decoder.read(&mut source) {
            Ok(Event::End) => return Ok((samples, first_error)),
            Ok(Event::Audio(audio)) if first_error.is_none() => samples.extend(audio),
            Ok(_) => {}
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
}

fn check(file: &[u8]) {
    let Ok(reader) = Reader::new(file) else { return assert!(decode(file).is_err()) };
    let (samples, error) = decode(file).unwrap();
    let (vector, channels) =
        (reader.on(bitpack_cli::code_path()), reader.header().format.channels());
    match vector.unpack::<i32>() {
        Ok(all) => assert_eq!((&all, None), (&samples, error)),
        Err(found) => assert!(error.is_some() || found.kind == ErrorKind::TrailingData),
    }
    let (frames, mut out) = (samples.len() / channels, vec![0; samples.len()]);
    let first = frames / 3;
    reader.on(CodePath::PORTABLE).unpack_range(first as u64, &mut out[first * channels..]).unwrap();
    assert_eq!(out[first * channels..], samples[first * channels..]);
    // Past the damage, any answer but a panic or a hang will do.
    vector.unpack_range(frames as u64 + 32_768, &mut vec![0i16; channels]).ok();
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    check(data);
    let mut resealed = data.to_vec();
    reseal(&mut resealed);
    check(&resealed);
});
