//! Any file that the tool accepts comes back byte for byte, and any stream restores without a panic.

#![no_main]

use anyhow::Result;
use bitpack_cli::input::Input;
use bitpack_cli::packing::audio::Audio;
use bitpack_cli::unpacking::packed::Packed;
use bitpack_cli::unpacking::restore::{Restorer, Wish};
use bitpack_core::chunked::Effort;

fn restore(stream: &[u8], audio_alone: bool) -> Result<Vec<u8>> {
    let packed = Packed::open(Input::pipe(stream))?;
    let wish = Wish { audio_alone, ..Wish::default() };
    let mut restorer = Restorer::new(packed.header(), wish, &|_, _| Ok(Vec::new()));
    packed.read(|content| restorer.add(&content))?;
    Ok(restorer.finish()?.out)
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    restore(file, false).ok();
    let Ok(audio) = Audio::open(Input::pipe(file)) else { return };
    let mut packed = Vec::new();
    audio.pack(Effort::Fast, 1, &mut packed, |_| Ok(())).unwrap();
    assert_eq!(restore(&packed, false).unwrap(), file);
    restore(&packed, true).ok();
});
