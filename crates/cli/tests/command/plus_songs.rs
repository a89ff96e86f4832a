//! The songs and instruments of klystrack-plus.

use super::songs::{SAMPLES, checksum, wave, words};
use super::*;

/// An instrument of version 42 or later named "i", which holds two slots of its own and a note binding.
/// Its main wave has that `number`.
fn instrument_with_waves(version: u8, number: u8) -> Vec<u8> {
    let (flags, uses_a_wave) = (1 << 18 | 1 << 19, 1 << 12);
    let (program, binding) = ([0; 3], vec![9; if version >= 45 { 4 } else { 3 }]);
    let fields =
        [&words(&[flags, uses_a_wave, 0])[..], &[0; 3], &program, &[0; 4], b"\x01i", &[number]];
    let waves = [&b"\x02\x00"[..], &[0; 22], b"\x04kick", &wave(16, 55)];
    [fields.concat(), waves.concat(), vec![1], binding, vec![0]].concat()
}

#[test]
fn waves_inside_instruments_are_found_and_named_apart() {
    for version in [42, 45] {
        // One instrument, and no channel, effect or pattern.
        let head = [&b"cyd!song"[..], &[version, 0, 0, 0, 0, 0, 1], &[0; 18]].concat();
        let table = [&[2][..], &[0; 22], &wave(16, 55), b"\x00\x04kick"].concat();
        let song = [head, instrument_with_waves(version, 1), table].concat();
        let own =
            [&b"cyd!inst"[..], &[version], &instrument_with_waves(version, 255), &wave(16, 55)];
        let folder = Folder::with(&[("a.kt", &song), ("b.ki", &own.concat())]);
        assert_eq!(folder.ok("test a.kt b.ki"), "a.kt: ok\nb.ki: ok\n");
        folder.ok("extract a.kt b.ki -o out");
        for name in ["a-i00-01-kick", "a-01-kick", "b-i00-01-kick", "b-00-i"] {
            assert_eq!(
                folder.read(&format!("out/{name}.wav"))[44..76],
                SAMPLES.map(i16::to_le_bytes).concat()
            );
        }
        let waves = &folder.json("analyze --json a.kt")[0]["waves"];
        assert!(waves[0]["instrument"] == 0 && waves[1].get("instrument").is_none(), "{waves}");
    }
}

#[test]
fn from_version_35_notes_count_from_five_octaves_lower() {
    // The wave's note is stored as 48.5 semitones.
    for (version, stored, note, name, midi) in [
        (34, 48, 48, "C#4", [60, 128]),
        (35, 48, -12, "C#-1", [0, 128]),
        (35, 2, -58, "D#-5", [0, 0]),
    ] {
        let mut wave = wave(16, 55);
        wave[21] = stored;
        let file = [&b"cyd!song"[..], &[version], &[0; 24], &[1], &wave, &[0]].concat();
        let folder = Folder::with(&[("a.kt", &file)]);
        assert_eq!(folder.json("info --json a.kt")["waves"][0]["base_note"], 256 * note + 128);
        assert!(folder.ok("info a.kt").contains(name));
        folder.ok("extract a.kt");
        assert_eq!(folder.read("a-00.wav")[96..104], words(&[midi[0], midi[1] << 24]));
    }
}

#[test]
fn real_files_are_walked_to_their_last_byte() {
    let paths = files_in("BITPACK_PLUS_SONGS", "real_files_are_walked_to_their_last_byte");
    let Some(table) = paths.iter().find(|path| path.ends_with("waves.tsv")) else {
        return assert!(paths.is_empty());
    };
    let table = fs::read_to_string(table).unwrap();
    let mut found = Vec::new();
    for path in
        paths.iter().filter(|path| path.extension().is_some_and(|end| end == "kt" || end == "ki"))
    {
        let folder = Folder::with(&[("x", &fs::read(path).unwrap())]);
        assert_eq!(folder.ok("test x"), "x: ok\n", "{path:?}");
        folder.ok("extract x");
        let report = &folder.json("analyze --json x")[0];
        for (wave, name) in report["waves"].as_array().unwrap().iter().zip(&folder.names()[1..]) {
            let (file, midi) = (
                path.file_name().unwrap().display(),
                wave["base_note"].as_i64().unwrap() + 12 * 256,
            );
            let [slot, frames, rate] = ["slot", "frames", "sample_rate"].map(|key| &wave[key]);
            let sum = checksum(&folder.read(name));
            found.push(format!(
                "{file}\t{}\t{slot}\t{frames}\t{rate}\t{midi}\t{sum}",
                report["version"]
            ));
        }
    }
    let mut expected = Vec::from_iter(table.lines().skip(1));
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}
