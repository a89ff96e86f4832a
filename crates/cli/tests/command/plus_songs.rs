//! The songs and instruments of klystrack-plus.

use serde_json::Value;

use super::published::{PLUS_SONGS, SAVED_SONGS, Source};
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

/// Extracts each file of `source`, and holds its waves to those `columns` of its figures. `row` gives them from
/// a wave's JSON and the file's version, but for the last, which is the checksum.
fn check_waves(source: &Source, test: &str, columns: &[usize], row: fn(&Value, &Value) -> String) {
    for file in source.files(test) {
        let folder = Folder::with(&[("x", &file.bytes)]);
        let verdict = folder.ok("test x");
        let written = folder.ok("extract x");
        let Some(figures) = file.figures else { continue };
        let chosen = |row: &str| {
            Vec::from_iter(columns.iter().map(|&at| row.split('\t').nth(at).unwrap())).join("\t")
        };
        let mut expected = Vec::from_iter(figures.into_iter().map(chosen));
        assert_eq!(verdict, "x: ok\n", "{:?}", file.path);
        let report = &folder.json("analyze --json x")[0];
        let waves = report["waves"].as_array().unwrap();
        // The files are written in the same order.
        let sums = written.lines().filter_map(|line| line.strip_prefix("x -> ")?.split(':').next());
        let rows = waves.iter().zip(sums.map(|name| checksum(&folder.read(name))));
        let mut found = Vec::from_iter(
            rows.map(|(wave, sum)| format!("{}\t{sum}", row(wave, &report["version"]))),
        );
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{:?}", file.path);
    }
}

#[test]
fn real_files_are_walked_to_their_last_byte() {
    check_waves(
        &PLUS_SONGS,
        "real_files_are_walked_to_their_last_byte",
        &[0, 1, 2, 3, 4, 5],
        |wave, version| {
            let midi = wave["base_note"].as_i64().unwrap() + 12 * 256;
            let [slot, frames, rate] = ["slot", "frames", "sample_rate"].map(|key| &wave[key]);
            format!("{version}\t{slot}\t{frames}\t{rate}\t{midi}")
        },
    );
}

#[test]
fn the_forks_writer_gives_local_waves_and_those_of_fm_that_is_off() {
    check_waves(&SAVED_SONGS, "the_forks_writer_gives_local_waves", &[6, 1, 5, 4], |wave, _| {
        let local = if wave["instrument"].is_null() { "no" } else { "yes" };
        format!("{local}\t{}\t{}", wave["frames"], wave["sample_rate"])
    });
}
