//! No advised command replaces or removes a file, unless its message says that it will.

use std::collections::BTreeSet;

use bitpack_core::chunked::Depth;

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
    let quad = [&b"\x89bpfM\x01"[..], &amiga("8SVX", 15, &[0; 4])[..60]].concat();
    vec![
        ("x.wav", riff(&[&fmt(1, 16)]), "pack"),
        ("x.wav", of(1, 9, 16), "pack"),
        ("x.wav", of(3, 1, 64), "pack"),
        ("x.wav", of(2, 1, 16), "pack"),
        ("x.wav", b"fLaC\0\0".into(), "pack"),
        ("x.wav", b"ADIF\0".into(), "pack"),
        ("x.wav", of(1, 2, 16), "pack --classic"),
        ("x.wav", wav(1), "unpack"),
        ("x.kt", songs::song(&[(songs::wave(16, 55), b"")]), "pack"),
        ("x.bpk", stream(1, Depth::Bits16, 9, b""), "pack"),
        ("x.bpk", stream(1, Depth::Bits16, 9, b"\x89bpfZ\x02"), "unpack"),
        ("x.bpk", stream(1, Depth::Bits8, 4, &quad), "unpack --wav"),
        ("x.bpk", damaged.clone(), "unpack"),
        ("x.bpk", damaged.clone(), "unpack --wav"),
        ("x.bpk", damaged.clone(), "test"),
        ("x.bpk", damaged, "info"),
    ]
}

/// Follows each command that `line` advises, and returns them.
fn follow_all(folder: &Folder, line: &str) -> Vec<String> {
    let (before, message) = (folder.all_files(), folder.run(1, line).1.replace('"', ""));
    let commands = Vec::from_iter(message.split('`').skip(1).step_by(2).map(String::from));
    assert!(!commands.is_empty(), "{line}: {message}");
    for command in &commands {
        if let Some(arguments) = command.strip_prefix("bitpack ") {
            // One that names its output has chosen a free place, and so must work.
            let has_worked = folder.pipe(arguments, &[]).status.success();
            assert!(has_worked || !command.contains(" -o "), "{line}: {command}");
        } else {
            // Other programs need not be installed. Their outputs are all WAV files.
            let output = command.split(' ').find(|it| it.ends_with(".wav") && *it != "x.wav");
            assert!(!folder.path(output.unwrap()).exists(), "{line}: {command}");
        }
        let after = folder.all_files();
        assert!(before.iter().all(|(path, old)| after.get(path) == Some(old)), "{line}: {command}");
    }
    commands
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
            advised.extend(follow_all(&folder, &format!("{command} {name} {options}")));
        }
    }

    // So that a new piece of advice cannot be left out here.
    let wording = include_str!("../../src/bin/bitpack/wording.rs");
    let code = wording.lines().filter(|line| !line.trim_start().starts_with("//"));
    for template in code.flat_map(|line| line.split('`').skip(1).step_by(2)) {
        let fixed = Vec::from_iter(template.split(['{', '}']).step_by(2));
        let fits = |command: &String| fixed.iter().all(|part| command.contains(part));
        // `updates.rs` follows the one whose message says that it replaces a file.
        assert!(advised.iter().any(fits) || template.contains("--force"), "{template}");
    }
}

#[test]
fn inputs_that_differ_only_in_their_extension_are_advised_different_places() {
    let damaged = riff(&[&fmt(1, 16)]);
    let folder =
        Folder::with(&[("x.aac", b"ADIF\0"), ("x.ogg", b"OggS\0"), ("x.flac", b"fLaC\0\0")]);
    let err = folder.run(1, "pack x.aac x.ogg x.flac").1;
    let outputs = BTreeSet::from_iter(err.split([' ', '`']).filter(|it| it.ends_with(".wav")));
    assert_eq!(outputs.len(), 3, "{err}");

    // The advice of one run is all printed before any of it is followed.
    let folder = Folder::with(&[("x.wav", &damaged), ("x.raw", &damaged), ("x.bpk", b"mine")]);
    assert_eq!(follow_all(&folder, "pack x.wav x.raw").len(), 2);
}

#[test]
fn a_line_for_another_program_adds_no_noise_and_says_what_it_rounds() {
    for (tag, channels, bits, options, words) in [
        (1, 2, 24, "--classic", ["`sox -D ", "rounded to 16 bits\n"]),
        (3, 1, 32, "--classic", ["`sox -D ", "rounded to 16 bits and clipped"]),
        (1, 9, 16, "", ["`sox -D ", "loses the others; "]),
        (3, 9, 32, "", ["`sox -D ", "rounds floats and clips"]),
        (2, 1, 16, "", ["`ffmpeg ", "rounds 32-bit integers"]),
    ] {
        let file = riff(&[&chunk("fmt ", &fields(tag, channels, bits)), &chunk("data", &[0; 72])]);
        let err = Folder::with(&[("x.wav", &file)]).run(1, &format!("pack {options} x.wav")).1;
        assert!(words.iter().all(|words| err.contains(words)), "{err}");
    }
}
