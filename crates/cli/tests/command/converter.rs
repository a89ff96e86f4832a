//! Each advised line for ffmpeg, typed into a shell.

use super::containers::{comm, form, ssnd};
use super::*;

fn has_ffmpeg(test: &str) -> bool {
    let is_there = Command::new("ffmpeg").arg("-version").output().is_ok();
    if !is_there {
        skip(test, "ffmpeg is not installed");
    }
    is_there
}

fn typed(folder: &Folder, line: &str) {
    let output = Command::new("sh").args(["-c", line]).current_dir(&folder.0).output().unwrap();
    assert!(output.status.success(), "{line}: {}", text(&output.stderr));
}

/// Follows the advice that `command` gives on the file `name`. Returns the result's audio, as a plain WAV file.
fn converted(folder: &Folder, command: &str, name: &str) -> Vec<u8> {
    let message = text(&folder.command(command).args(["--", name]).output().unwrap().stderr);
    typed(folder, message.split('`').find(|it| it.starts_with("ffmpeg")).expect(&message));
    let packed = folder.pipe("pack - -o -", &folder.read(&format!("{name}-pcm.wav"))).stdout;
    folder.write("result.bpk", &packed);
    folder.pipe("unpack --wav -qf result.bpk -o result.wav", &[]);
    folder.read("result.wav")
}

/// Of each frame of that many `bytes`, those that are `kept`.
fn of_each(audio: &[u8], bytes: usize, kept: &[usize]) -> Vec<u8> {
    audio.chunks(bytes).flat_map(|frame| kept.iter().map(|&at| frame[at])).collect()
}

#[test]
fn the_first_channels_come_from_the_file_that_was_named() {
    if !has_ffmpeg("the_first_channels") {
        return;
    }
    let audio = noise(2160);
    let stereo = plain_wav(2, 16, &audio);
    let left = plain_wav(1, 16, &of_each(&audio, 4, &[0, 1]));
    let ds64 = chunk(
        "ds64",
        &[[2232u64, 2160, 540].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat(),
    );
    let bw64 =
        [b"BW64\xFF\xFF\xFF\xFFWAVE", &ds64[..], &fmt(2, 16), b"data\xFF\xFF\xFF\xFF", &audio]
            .concat();
    let aifc = |bits, coding| form("AIFC", &[&comm(2, bits, coding), &ssnd(0, &audio)]);
    let unsigned = Vec::from_iter(audio.chunks(2).flat_map(|frame| [0, frame[0] ^ 128]));
    for (name, file, command, expected) in [
        ("kick[1].wav", stereo.clone(), "pack --classic", left.clone()),
        ("-a:b %d's.wav", bw64, "pack --classic", left.clone()),
        (
            "tagged",
            [b"ID3\x03\0\0\0\0\0\x0A", &[0; 10][..], &stereo].concat(),
            "pack --classic",
            left,
        ),
        (
            "in24",
            aifc(24, "in24\0\0"),
            "pack --classic",
            plain_wav(1, 16, &of_each(&audio, 6, &[1, 0])),
        ),
        ("raw", aifc(8, "raw \0\0"), "pack --classic", plain_wav(1, 16, &unsigned)),
        ("8", plain_wav(9, 8, &audio), "pack", plain_wav(2, 8, &of_each(&audio, 9, &[0, 1]))),
        (
            "32",
            plain_wav(9, 32, &audio),
            "pack",
            plain_wav(2, 32, &of_each(&audio, 36, &[0, 1, 2, 3, 4, 5, 6, 7])),
        ),
    ] {
        let folder = Folder::with(&[(name, &file), ("kick1.wav", &wav(5))]);
        assert!(converted(&folder, command, name) == expected, "{name}");
    }
}

#[test]
fn coded_audio_is_decoded_whatever_it_is_called() {
    if !has_ffmpeg("coded_audio") {
        return;
    }
    for (bits, format) in [(16, "flac"), (24, "flac"), (16, "wav -c:a pcm_f64le"), (16, "wv")] {
        let original = plain_wav(2, bits, &noise(2400));
        let folder = Folder::with(&[("a.wav", &original)]);
        typed(&folder, &format!("ffmpeg -i a.wav -f {format} x.ogg"));
        let result = converted(&folder, "pack", "x.ogg");
        let floats = original[44..]
            .chunks(2)
            .map(|it| f32::from(i16::from_le_bytes([it[0], it[1]])) / 32_768.0);
        let floats = Vec::from_iter(floats.flat_map(f32::to_le_bytes));
        assert!(
            if format == "flac" { result == original } else { result.ends_with(&floats) },
            "{format}"
        );
    }
}

#[test]
fn it_is_not_advised_for_what_it_would_misread() {
    let rifx = [
        &b"RIFX\0\0\0\x28WAVEfmt \0\0\0\x10\0\x01\0\x02\0\0\x1F\x40\0\0\x7D\0\0\x04\0\x10"[..],
        b"data\0\0\0\x04abcd",
    ]
    .concat();
    let padded = include_bytes!("../frozen/low-24.wav").to_vec();
    for file in [rifx, padded, form("AIFC", &[&comm(1, 24, "42n1"), &ssnd(0, &noise(30))])] {
        let err = Folder::with(&[("x", &file)]).fails("pack --classic x", "packs all of it");
        assert!(!err.contains("ffmpeg"), "{err}");
    }
}
