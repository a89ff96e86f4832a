//! Any song or instrument gives an error, or waves of the lengths that it states, also where
//! they are salvaged from a damaged one.

#![no_main]

use bitpack_cli::input::Input;
use bitpack_cli::song::{LAST_VERSION, Song};
use bitpack_cli::wav_writer::sampler_chunk;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, version, rest @ ..] = data else { return };
    let magic = if kind % 2 == 0 { b"cyd!song" } else { b"cyd!inst" };
    let file = [&magic[..], &[version % (LAST_VERSION + 2)], rest].concat();
    let Ok(song) = Song::read(Input::pipe(&file[..])) else { return };
    for wave in song.waves {
        let sampler = sampler_chunk(&wave);
        assert!(sampler[20] < 128 && sampler[21..24] == [0; 3], "the note is MIDI's");
        assert_eq!(sampler.len(), if wave.repeats.is_some() { 68 } else { 44 });
        if let Ok(samples) = wave.samples() {
            assert_eq!(samples.len(), wave.sample_count as usize);
        }
    }
});
