//! Bare waves: what widening costs, and how they compare with what klystrack's songs store.

use std::ffi::c_int;

use bitpack_interop::Classic;

use crate::Libraries;
use crate::corpus::{Corpus, song_waves};
use crate::measure::{heading, row};

type Pack = unsafe extern "C" fn(*const i16, usize, c_int, *mut u8, usize, &mut usize) -> c_int;

pub fn sizes(libraries: &Libraries, corpus: &Corpus) {
    // SAFETY: as declared in the header.
    let pack: Pack = unsafe { libraries.vector.function("bitpack_wave_pack") };
    let bare_bytes = |wave: &[i16], effort: c_int| {
        let (mut out, mut size) = (vec![0; 2 * wave.len() + 5], 0);
        // SAFETY: the pointers and counts are slices'.
        let status = unsafe {
            pack(wave.as_ptr(), wave.len(), effort, out.as_mut_ptr(), out.len(), &mut size)
        };
        assert_eq!(status, 0);
        size
    };
    widening(corpus, bare_bytes);

    let classic = Classic::new(libraries.vector, "");
    let Some(waves) = song_waves(classic) else { return println!("The rest needs BITPACK_SONGS.") };
    println!("Bytes (smaller than stored by)\n");
    heading(&["waves", "stored", "bare, default", "bare, best"]);
    for (name, longest) in [("all", usize::MAX), ("up to 256 samples", 256)] {
        let waves = || waves.iter().filter(|wave| wave.len() <= longest);
        let stored: usize = waves().map(|wave| classic.best(wave).bytes.len()).sum();
        let cell = |effort: c_int| {
            let bytes: usize = waves().map(|wave| bare_bytes(wave, effort)).sum();
            format!("{bytes} ({:.1}%)", 100.0 - 100.0 * bytes as f64 / stored as f64)
        };
        row(&format!("{name} ({})", waves().count()), [stored.to_string(), cell(0), cell(2)]);
    }
}

/// The corpus's 8-bit waves, as they are and multiplied by 256.
fn widening(corpus: &Corpus, bare_bytes: impl Fn(&[i16], c_int) -> usize) {
    let waves = [corpus.waves("tracker8"), corpus.waves("untuned tracker8")].concat();
    heading(&["effort", "8-bit", "widened", "waves within 5% or 16 bytes a block"]);
    for (name, effort) in [("default", 0), ("best", 2)] {
        let (mut narrow_total, mut wide_total, mut within) = (0, 0, 0);
        for wave in &waves {
            let narrow = bare_bytes(&Vec::from_iter(wave.iter().map(|sample| sample >> 8)), effort);
            let wide = bare_bytes(wave, effort);
            within +=
                usize::from(wide <= narrow + (narrow / 20).max(16 * wave.len().div_ceil(4096)));
            (narrow_total, wide_total) = (narrow_total + narrow, wide_total + wide);
        }
        let within = format!("{within} of {}", waves.len());
        row(name, [narrow_total.to_string(), wide_total.to_string(), within]);
    }
    println!();
}
