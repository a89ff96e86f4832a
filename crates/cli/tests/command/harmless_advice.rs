//! No advised command replaces or removes a file.

use std::collections::BTreeSet;

use bitpack_core::chunked::{Depth, Format, Packer};

use super::advice::stream;
use super::containers::amiga;
use super::*;

/// What is where any command might write, unless that is the input.
const MINE: [&str; 14] = [
    "x.wav",
    "x.bpk",
    "x.8svx",
    "x.kt.bpk",
    "x-00.wav",
    "x.wav-pcm.wav",
    "x.bpk-pcm.wav",
    "x.wav-new/x.bpk",
    "x.wav-new/x.wav",
    "x.bpk-new/x.wav",
    "x.bpk-new/x.8svx",
    "out/x.wav",
    "out/x.bpk",
    "out/x.8svx",
];

/// Each input's name and bytes, and a command that gives advice on it.
fn cases() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let of = |tag, channels, bits| {
        riff(&[&chunk("fmt ", &fields(tag, channels, bits)), &chunk("data", &[0; 72])])
    };
    let mut damaged = stream(1, Depth::Bits16, 40_000, b"");
    *damaged.last_mut().unwrap() ^= 1;
    let [stereo, quad] =
        [6, 15].map(|mask| [&b"\x89bpfM\x01"[..], &amiga("8SVX", mask, &[0; 4])[..60]].concat());
    let no_rate = Packer::new(Format::new(1, Depth::Bits16, 0).unwrap()).pack(&[0i16]).unwrap();
    vec![
        ("x.wav", riff(&[&fmt(1, 16)]), "pack"),
        ("x.wav", of(1, 9, 16), "pack"),
        ("x.wav", of(3, 1, 64), "pack"),
        ("x.wav", of(2, 1, 16), "pack"),
        ("x.wav", b"fLaC\0\0".into(), "pack"),
        ("x.wav", of(0xFE01, 1, 16), "pack"),
        ("x.wav", of(1, 2, 16), "pack --classic"),
        ("x.wav", wav(1), "unpack"),
        ("x.kt", songs::song(&[(songs::wave(16, 55), b"")]), "pack"),
        ("x.bpk", stream(1, Depth::Bits16, 9, b""), "pack"),
        ("x.bpk", stream(1, Depth::Bits16, 9, b"\x89bpfZ\x02"), "unpack"),
        ("x.bpk", stream(1, Depth::Bits8, 4, &quad), "unpack --wav"),
        ("x.bpk", stream(1, Depth::Bits8, 4, &stereo), "unpack --wav"),
        ("x.bpk", no_rate, "unpack --wav"),
        ("x.bpk", damaged.clone(), "unpack"),
        ("x.bpk", damaged.clone(), "unpack --wav"),
        ("x.bpk", damaged.clone(), "test"),
        ("x.bpk", damaged, "info"),
    ]
}

/// Follows each command that `line` advises, and returns its message.
fn follow_all(folder: &Folder, line: &str) -> String {
    let (before, message) = (folder.all_files(), folder.run(1, line).1.replace('"', ""));
    let commands = Vec::from_iter(message.split('`').skip(1).step_by(2).map(String::from));
    assert!(!commands.is_empty(), "{line}: {message}");
    for command in &commands {
        if let Some(arguments) = command.strip_prefix("bitpack ") {
            // One that names its output has chosen a free place, and so must work.
            let has_worked = folder.pipe(&arguments.replace(" N ", " 8000 "), &[]).status.success();
            assert!(has_worked || !command.contains(" -o "), "{line}: {command}");
        } else {
            // Other programs need not be installed. Their outputs are all WAV files.
            let output = command.split(' ').find(|it| it.ends_with(".wav") && *it != "x.wav");
            assert!(!folder.path(output.unwrap()).exists(), "{line}: {command}");
        }
        let after = folder.all_files();
        assert!(before.iter().all(|(path, old)| after.get(path) == Some(old)), "{line}: {command}");
    }
    message
}

#[test]
fn no_advised_command_replaces_a_file() {
    let mut advised = BTreeSet::new();
    for (name, bytes, command) in cases() {
        let writes = command.contains("pack");
        for options in if writes { &["-f", "-u", "-f -o out/"][..] } else { &[""] } {
            let folder = Folder::with(&[]);
            MINE.iter().for_each(|name| folder.write_at(name, b"mine", 0));
            folder.write(name, &bytes);
            advised.insert(follow_all(&folder, &format!("{command} {name} {options}")));
        }
    }

    // So that a new piece of advice cannot be left out here: each sentence with a command has been seen.
    let wording = include_str!("../../src/bin/bitpack/wording.rs");
    let arms = wording.split("\n        Advice::").skip(1);
    let arms =
        Vec::from_iter(arms.filter(|arm| arm.contains("`bitpack") || arm.contains("ffmpeg(")));
    assert!(arms.len() >= 15);
    for arm in arms {
        let template = arm.split_once("format!(").unwrap().1.split('"').nth(1).unwrap();
        let fixed = template.split(['{', '}']).step_by(2).flat_map(|part| part.split("\\\n"));
        let fits = |message: &String| fixed.clone().all(|part| message.contains(part.trim()));
        assert!(advised.iter().any(fits), "{template}");
    }
}

#[test]
fn inputs_that_differ_only_in_their_extension_are_advised_different_places() {
    let damaged = riff(&[&fmt(1, 16)]);
    let folder = Folder::with(&[
        ("x.aac", b"\xFF\xF1\x50\x80"),
        ("x.ogg", b"OggS\0"),
        ("x.flac", b"fLaC\0\0"),
    ]);
    let err = folder.run(1, "pack x.aac x.ogg x.flac").1;
    let outputs = BTreeSet::from_iter(err.split([' ', '`']).filter(|it| it.ends_with(".wav")));
    assert_eq!(outputs.len(), 3, "{err}");

    // The advice of one run is all printed before any of it is followed.
    let folder = Folder::with(&[("x.wav", &damaged), ("x.raw", &damaged), ("x.bpk", b"mine")]);
    assert_eq!(follow_all(&folder, "pack x.wav x.raw").matches("`bitpack").count(), 2);
}
