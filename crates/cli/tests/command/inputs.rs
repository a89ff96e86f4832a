//! Files as people have them come back byte for byte, or are refused with a reason.

use std::path::Path;

use bitpack_cli::kinds::others::is_side_file;

use super::*;

/// Goes through files and through pipes, and returns what `info` says.
pub fn round_trip(file: &[u8], options: &str) -> serde_json::Value {
    let folder = Folder::with(&[("in.wav", file)]);
    folder.ok(&format!("pack in.wav {options}"));
    folder.ok("unpack in.bpk -o out");
    assert!(folder.read("out") == file);
    let packed = folder.pipe(&format!("pack - {options}"), file).stdout;
    assert!(folder.pipe("unpack -", &packed).stdout == file);
    folder.json("info --json in.bpk")
}

pub fn extensible(tag: u8, channels: u16, bits: u16, valid_bits: u8) -> Vec<u8> {
    let guid = b"\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    let more = [22, 0, valid_bits, 0, 3, 0, 0, 0, tag];
    chunk("fmt ", &[&fields(0xFFFE, channels, bits)[..], &more, guid].concat())
}

pub fn with_size(mut bytes: Vec<u8>, at: usize, size: u32) -> Vec<u8> {
    bytes[at..at + 4].copy_from_slice(&size.to_le_bytes());
    bytes
}

#[test]
fn plain_wavs_cost_no_metadata() {
    for bits in [8, 16, 24] {
        for (channels, frames) in [(1, 0), (1, 333), (2, 40_000), (3, 1), (8, 100)] {
            let audio = noise(frames * usize::from(channels * bits / 8));
            let info = round_trip(&plain_wav(channels, bits, &audio), "");
            let expected = [0, frames as u64, channels.into(), bits.into(), 8000];
            let keys = ["metadata_bytes", "frames", "channels", "bits", "sample_rate"];
            assert_eq!(keys.map(|key| info[key].as_u64().unwrap()), expected);
        }
    }
}

#[test]
fn unusual_wavs_keep_every_byte_and_their_audio_is_found() {
    let (fmt, data) = (&fmt(2, 16)[..], &chunk("data", &noise(400))[..]);
    let (odd, smpl) = (&chunk("LIST", b"INFOabc")[..], &chunk("smpl", &noise(60))[..]);
    let plain = riff(&[fmt, data]);
    let cases = [
        (100, riff(&[&chunk("JUNK", &[0; 28]), fmt, smpl, data, odd, &[0], smpl])),
        (100, riff(&[odd, fmt, odd, data, odd, smpl])),
        (100, riff(&[odd, &[0], fmt, odd, b" ", data])),
        (100, riff(&[fmt, &chunk("JUNK", &noise(200_001)), data, &chunk("id3 ", &noise(200_000))])),
        (100, riff(&[&extensible(1, 2, 16, 12), data])),
        (100, riff(&[&chunk("fmt ", &[&fmt[8..], &[7; 90]].concat()), data])),
        (100, with_size(with_size(plain.clone(), 4, u32::MAX), 40, u32::MAX)),
        (100, with_size(with_size(plain.clone(), 4, 0), 40, 0)),
        (100, with_size(plain.clone(), 4, 12)),
        (100, with_size(plain.clone(), 40, 900)),
        (100, [&plain[..], b"TAG"].concat()),
        (99, plain[..plain.len() - 1].to_vec()),
        (99, riff(&[fmt, &chunk("data", &noise(399)), &[0], smpl])),
        (0, riff(&[fmt, &chunk("data", &[]), smpl])),
        (3, riff(&[&super::fmt(1, 8), &chunk("data", b"odd")])),
        (3, riff(&[&super::fmt(1, 8), &chunk("data", b"odd"), &[9]])),
    ];
    for (index, (frames, file)) in cases.into_iter().enumerate() {
        assert_eq!(round_trip(&file, "")["frames"], frames, "case {index}");
    }
}

#[test]
fn a_long_pipe_is_packed_without_its_length() {
    let file = riff(&[&fmt(2, 24), &chunk("data", &noise(1_200_004)), &chunk("cue ", &[1; 28])]);
    assert_eq!(round_trip(&file, "--fast")["frames"], 200_000);
    assert_eq!(round_trip(&with_size(file, 40, u32::MAX), "--fast")["frames"], 200_006);
}

#[test]
fn three_bytes_of_audio_in_four() {
    let layouts: [fn(i32) -> i32; 3] =
        [|word| word << 8, |word| word >> 8, |word| word & 0xFF_FFFF];
    for layout in layouts {
        let words = noise(400);
        let audio = words
            .as_chunks()
            .0
            .iter()
            .flat_map(|&word| layout(i32::from_le_bytes(word)).to_le_bytes());
        let file = riff(&[&extensible(1, 1, 32, 24), &chunk("data", &audio.collect::<Vec<_>>())]);
        assert_eq!(round_trip(&file, "")["pcm_bytes"], 300);
    }
}

#[test]
fn raw_samples() {
    for (encoding, frames) in [("s8", 500), ("u8", 500), ("s16le", 250)] {
        let info = round_trip(&noise(1001), &format!("--raw {encoding} --channels 2 --rate 16574"));
        assert!(
            info["frames"] == frames && info["sample_rate"] == 16574 && info["unpacks_to"] == "raw"
        );
    }
    assert_eq!(round_trip(&[], "--raw s8")["sample_rate"], 8363);
}

#[test]
fn other_files_are_refused_with_a_cause_and_a_way_out() {
    let with_fmt = |fmt: Vec<u8>| riff(&[&fmt, &chunk("data", &noise(72))]);
    let huge = riff(&[&fmt(1, 16), &chunk("JUNK", &vec![0; 16 << 20]), &chunk("data", &[])]);
    for (file, cause, way_out) in [
        (with_fmt(extensible(3, 1, 64, 64)), "64-bit", "ffmpeg"),
        (with_fmt(chunk("fmt ", &fields(0x11, 1, 8))), "compressed", "ffmpeg"),
        (with_fmt(fmt(9, 8)), "9 channels", "ffmpeg"),
        (with_fmt(fmt(0, 8)), "0 channels", "--raw"),
        (with_fmt(chunk("fmt ", &[1, 0])), "too short", "export"),
        (with_fmt(Vec::new()), "no fmt chunk", "--raw"),
        (riff(&[&fmt(1, 16)]), "no data chunk", "--raw"),
        (huge, "16 MiB", "ffmpeg"),
        (with_fmt(chunk("JUNK", &[]).repeat(70_000)), "65536 chunks", "ffmpeg"),
        (b"fLaC\0\0\0\x22".to_vec(), "FLAC", "ffmpeg"),
        (b"\xFF\xF1\x50\x80".to_vec(), "AAC", "ffmpeg"),
        (b"ADIF\0".to_vec(), "AAC", "the program that made it"),
        (b"\xFF\xFD\x80\x04".to_vec(), "MP2", "ffmpeg"),
        (b"\xFF\xFB\x90\x00".to_vec(), "MP3", "ffmpeg"),
        (b"Creative Voice File\x1A".to_vec(), "VOC", "ffmpeg"),
        (b"TTA1\x01\0".to_vec(), "TTA", "ffmpeg"),
        (b"\x1A\x45\xDF\xA3".to_vec(), "WebM", "ffmpeg"),
        (b"\x30\x26\xB2\x75\x8E\x66\xCF\x11".to_vec(), "WMA", "ffmpeg"),
        (b"\xFF\xFD\xFE\xFF".to_vec(), "not a WAV", "--raw"),
        (b"OggS\0\x02".to_vec(), "Ogg", "ffmpeg"),
        (b"ID3\x03\0\0\0\0\0\0\xFF\xFA".to_vec(), "MP3", "ffmpeg"),
        ([&[0; 1080][..], b"M.K."].concat(), "a MOD module", "tracker"),
        (b"bpk\x01".to_vec(), "already packed", "unpack"),
        (noise(100), "not a WAV", "--raw"),
        (Vec::new(), "empty", "--raw"),
    ] {
        let err = Folder::with(&[("x.wav", &file)]).fails("pack x.wav", cause);
        assert!(err.contains("x.wav") && err.contains(way_out), "{err}");
    }
}

#[test]
fn files_packed_by_every_release_unpack() {
    let frozen = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen");
    let paths = fs::read_dir(frozen).unwrap().map(|entry| entry.unwrap().path());
    let originals: Vec<_> =
        paths.filter(|path| !is_side_file(path) && path.extension().unwrap() != "bpk").collect();
    assert!(originals.len() >= 19);
    for path in originals {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (stem, extension) = name.rsplit_once('.').unwrap();
        let is_replaced = ["wav", "raw"].contains(&&*extension.to_lowercase());
        let packed = format!("{}.bpk", if is_replaced { stem } else { name });
        let folder = Folder::with(&[(&packed, &fs::read(path.with_file_name(&packed)).unwrap())]);
        folder.ok(&format!("unpack {packed}"));
        assert!(folder.names().contains(&name.into()), "{name}");
        assert_eq!(folder.read(name), fs::read(&path).unwrap());
    }
}

#[test]
fn a_stream_from_the_library_becomes_a_plain_wav() {
    let folder =
        Folder::with(&[("x.bpk", include_bytes!("../../../../c_tests/frozen/v1/piped.bpk"))]);
    assert!(folder.run(0, "unpack x.bpk").1.contains("11 bytes of metadata"));
    let (file, piped) = (folder.read("x.wav"), folder.pipe("unpack x.bpk -o -", &[]).stdout);
    assert_eq!(round_trip(&file, "")["metadata_bytes"], 0);
    assert!(with_size(with_size(file, 4, u32::MAX), 40, u32::MAX) == piped);
}

/// Each file of `source` comes back, and a known one has the audio of its figures.
pub fn check_audio(source: &published::Source, test: &str, kind: &str) {
    for file in source.files(test) {
        let folder = Folder::with(&[("x", &file.bytes)]);
        let Some(figures) = file.figures else {
            // Such a folder has damaged files too, for its own project's tests.
            match folder.pipe("pack x", &[]).status.code() {
                Some(0) => assert_eq!(folder.pipe("unpack x.bpk -o -", &[]).stdout, file.bytes),
                code => assert_eq!(code, Some(1), "{:?}", file.path),
            }
            continue;
        };
        let info = round_trip(&file.bytes, "");
        let packed = folder.pipe("pack x -o -", &[]).stdout;
        let samples = bitpack_core::chunked::Reader::new(&packed).unwrap().unpack::<i32>().unwrap();
        let sum = crc32fast::hash(&Vec::from_iter(samples.into_iter().flat_map(i32::to_le_bytes)));
        let [channels, bits, frames] = ["channels", "bits", "frames"].map(|key| &info[key]);
        let float = if info["float"] == true { "f" } else { "" };
        let found = format!("{channels}\t{bits}{float}\t{frames}\t{sum:08x}");
        assert!(figures == [&found] && info["unpacks_to"] == kind, "{:?}: {found}", file.path);
    }
}

#[test]
fn wav_files_from_other_programs() {
    check_audio(&published::WAVS, "wav_files_from_other_programs", "wav");
}

#[test]
fn classic_streams() {
    let samples: [i16; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 10];
    let wav = plain_wav(1, 16, &samples.map(i16::to_le_bytes).concat());
    let folder =
        Folder::with(&[("a.wav", &wav), ("b.raw", &noise(99)), ("c.wav", &plain_wav(2, 16, &[]))]);
    let numbers = "--classic --flags 3 --bits 55 --samples 16";
    assert!(folder.ok("pack --classic --flags 3 a.wav").contains(numbers));
    assert_eq!(folder.read("a.bin"), [0x43, 0xF0, 0xC3, 0x07, 0, 0, 0x28]);
    assert_eq!(folder.pipe(&format!("unpack {numbers} --rate 8000 a.bin -o -"), &[]).stdout, wav);
    folder.fails(&format!("unpack {numbers} --raw s8 a.bin"), "more than 8 bits");
    folder.fails("unpack --classic --flags 3 --bits 54 --samples 16 a.bin -o x", "damaged");
    folder.fails("unpack --classic --flags 3 --bits 57 --samples 16 a.bin -o x", "too few");
    folder.fails("unpack a.bin", "--classic");
    folder.fails("pack --classic c.wav", "one channel");

    let packed = folder.pipe("pack --classic --raw s8 b.raw -o -", &[]);
    let report = text(&packed.stderr);
    assert!(report.contains("widened"));
    let line = format!("unpack - --raw s8 {}", report.split_once("unpack with").unwrap().1);
    assert_eq!(folder.pipe(&line, &packed.stdout).stdout, noise(99));
}
