//! The same audio in every container and under every wrong header is found, and costs the same.

use super::inputs::{extensible, round_trip, with_size};
use super::*;

const FRAMES: usize = 12_000;

/// A plucked note with a little noise, interleaved.
fn tone(bits: u32, channels: usize, frames: usize) -> Vec<i32> {
    let (mut rng, top) = (fastrand::Rng::with_seed(1), 2f64.powi(bits as i32 - 1));
    let at = |index: usize| {
        let (time, pitch) = ((index / channels) as f64, 0.031 + (index % channels) as f64 / 999.0);
        let wave = 0.6 * (time * pitch).sin() + 0.2 * (time * 0.173).sin();
        (top * (wave * (-2.5 * time / frames as f64).exp() + rng.f64() / 1000.0)) as i32
    };
    (0..frames * channels).map(at).collect()
}

fn little(samples: &[i32], width: usize) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes().into_iter().take(width)).collect()
}

fn big(samples: &[i32], width: usize) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_be_bytes().into_iter().skip(4 - width)).collect()
}

fn map(samples: &[i32], change: impl Fn(i32) -> i32) -> Vec<i32> {
    samples.iter().copied().map(change).collect()
}

fn floats(samples: &[i32], full_scale: f32) -> Vec<i32> {
    map(samples, |sample| (sample as f32 / full_scale).to_bits() as i32)
}

fn twin(channels: u16, bits: u16, samples: &[i32]) -> Vec<u8> {
    let offset = if bits == 8 { 128 } else { 0 };
    plain_wav(channels, bits, &little(&map(samples, |sample| sample + offset), (bits / 8).into()))
}

pub fn with_byte(mut file: Vec<u8>, at: usize, byte: u8) -> Vec<u8> {
    file[at] = byte;
    file
}

fn float_wav(samples: &[i32]) -> Vec<u8> {
    let fmt = chunk("fmt ", &[fields(3, 1, 32), vec![0, 0]].concat());
    riff(&[
        &fmt,
        &chunk("fact", &little(&[samples.len() as i32], 4)),
        &chunk("data", &little(samples, 4)),
    ])
}

fn iff_chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &big(&[body.len() as i32], 4), body, &[0][..body.len() % 2]].concat()
}

pub fn form(kind: &str, chunks: &[&[u8]]) -> Vec<u8> {
    iff_chunk("FORM", &[kind.as_bytes(), &chunks.concat()].concat())
}

/// At 8,000 Hz.
pub fn comm(channels: i32, bits: i32, coding: &str) -> Vec<u8> {
    let fields = big(&[channels, 0, FRAMES as i32, bits, 0x400B, 0xFA00, 0, 0, 0], 2);
    iff_chunk("COMM", &[&fields, coding.as_bytes()].concat())
}

pub fn ssnd(gap: usize, audio: &[u8]) -> Vec<u8> {
    iff_chunk("SSND", &[&big(&[gap as i32, 0], 4), &vec![7; gap], audio].concat())
}

pub fn aifc(bits: i32, coding: &str, audio: &[u8]) -> Vec<u8> {
    form("AIFC", &[&iff_chunk("FVER", &[0; 4]), &comm(1, bits, coding), &ssnd(0, audio)])
}

pub fn amiga(kind: &str, channel_mask: i32, audio: &[u8]) -> Vec<u8> {
    let vhdr = iff_chunk("VHDR", &big(&[FRAMES as i32, 0, 0, 8000 << 16 | 0x100, 0x10000], 4));
    let (chan, name) = (iff_chunk("CHAN", &big(&[channel_mask], 4)), iff_chunk("NAME", b"odd"));
    form(kind, &[&vhdr, &chan, &iff_chunk("BODY", audio), &name])
}

fn chan_last(channel_mask: i32, audio: &[u8]) -> Vec<u8> {
    let mut file = amiga("8SVX", channel_mask, audio);
    file[40..].rotate_left(12);
    file
}

pub fn cool_edit_16_8(samples: &[i32]) -> Vec<u8> {
    let fmt = chunk("fmt ", &[fields(1, 1, 32), vec![2, 0, 1, 0]].concat());
    riff(&[&fmt, &chunk("data", &little(&floats(samples, 1.0), 4))])
}

fn planar(stereo: &[i32]) -> Vec<i32> {
    (0..2).flat_map(|first| stereo.iter().skip(first).step_by(2)).copied().collect()
}

fn assert_costs_as(file: &[u8], twin: &[u8], name: &str) {
    let (found, expected) = (round_trip(file, ""), round_trip(twin, ""));
    for key in ["frames", "channels", "sample_rate"] {
        assert_eq!(found[key], expected[key], "{name}");
    }
    let [size, twin_size] = [found, expected].map(|info| info["packed_bytes"].as_u64().unwrap());
    assert!(size <= twin_size + twin_size / 50 + 200, "{name}: {size} against {twin_size}");
}

#[test]
fn each_file_has_the_audio_of_its_twin() {
    let [s8, s16, s24, s32] = [8, 16, 24, 32].map(|bits| tone(bits, 1, FRAMES));
    let (t8, t16, t24, t32) =
        (twin(1, 8, &s8), twin(1, 16, &s16), twin(1, 24, &s24), twin(1, 32, &s32));
    let (stereo, stereo8) = (tone(16, 2, FRAMES), tone(8, 2, 40_001));
    let (t_stereo, data) = (twin(2, 16, &stereo), chunk("data", &little(&s16, 2)));
    let printable = twin(1, 8, &[&[-2, -3, -4, -3], &s8[..]].concat());
    let late = [&vec![0; 300_000], &s24[..]].concat();
    let padded_24 = |samples: &[i32]| with_byte(twin(1, 32, samples), 34, 24);
    let rifx_fmt = iff_chunk("fmt ", &big(&[1, 1, 0, 8000, 0, 16_000, 2, 16], 2));
    let ds64 = chunk("ds64", &little(&[0, 0, 2 * FRAMES as i32, 0, 0, 0, 0], 4));
    let rf64 = riff(&[
        &ds64,
        &fmt(1, 16),
        &with_size(data.clone(), 4, u32::MAX),
        &chunk("cue ", &[1; 28]),
    ]);
    let (sound, f32s) = (ssnd(0, &big(&s16, 2)), floats(&s16, 16_001.0));
    let square = map(&s16, |sample| sample.signum() << 22);
    let cases = [
        ("unfinished", with_size(with_size(printable.clone(), 4, 0), 40, 0), &printable),
        ("align doubled, 8-bit", with_byte(t8.clone(), 32, 2), &t8),
        ("align doubled, 16-bit", with_byte(t_stereo.clone(), 32, 8), &t_stereo),
        ("align in bits", with_byte(t_stereo.clone(), 32, 32), &t_stereo),
        ("align of 4, 24-bit", with_byte(t24.clone(), 32, 4), &t24),
        ("tag first", [&b"ID3\x03\0\0\0\0\x01\x01"[..], &[0; 129], &t16].concat(), &t16),
        ("filler before", riff(&[&fmt(1, 16), &chunk("PAD ", &[0; 4044]), &data]), &t16),
        ("filler after", riff(&[&fmt(1, 16), &data, &chunk("PAD ", &[0; 4044])]), &t16),
        ("fmt last", riff(&[&data, &fmt(1, 16)]), &t16),
        ("late 24 in 32", padded_24(&late), &twin(1, 24, &late)),
        (
            "late 24 in 32, unextended",
            padded_24(&map(&late, |sample| sample & 0xFF_FFFF)),
            &twin(1, 24, &late),
        ),
        (
            "RIFX",
            [b"RIFX", &form("WAVE", &[&rifx_fmt, &iff_chunk("data", &big(&s16, 2))])[4..]].concat(),
            &t16,
        ),
        ("RF64", [b"RF64", &rf64[4..]].concat(), &t16),
        ("RF64, stale size", [b"RF64", &with_size(rf64.clone(), 76, 1000)[4..]].concat(), &t16),
        (
            "RF64, stale ds64",
            [b"RF64", &with_size(with_size(rf64.clone(), 76, 24_000), 28, 0)[4..]].concat(),
            &t16,
        ),
        ("Cool Edit 16.8", cool_edit_16_8(&s16), &float_wav(&floats(&s16, 32_768.0))),
        (
            "Cool Edit 24.0",
            padded_24(&floats(&s16, 1.0 / 256.0)),
            &float_wav(&floats(&s16, 32_768.0)),
        ),
        (
            "a square like floats",
            padded_24(&map(&square, |sample| sample << 8)),
            &twin(1, 24, &square),
        ),
        ("AIFC, 42n1", aifc(24, "42n1", &little(&s24, 3)), &t24),
        ("8SVX, CHAN last", chan_last(6, &big(&planar(&stereo8), 1)), &twin(2, 8, &stereo8)),
        ("AIFF", form("AIFF", &[&comm(1, 16, ""), &sound]), &t16),
        ("AIFF, COMM last", form("AIFF", &[&sound, &comm(1, 16, "")]), &t16),
        ("AIFF, unfinished", with_size(form("AIFF", &[&comm(1, 16, ""), &sound]), 42, 0), &t16),
        (
            "AIFF with a gap",
            form("AIFF", &[&comm(2, 16, ""), &ssnd(5, &big(&stereo, 2))]),
            &t_stereo,
        ),
        ("AIFF, 8-bit", form("AIFF", &[&comm(1, 8, ""), &ssnd(0, &big(&s8, 1))]), &t8),
        ("AIFC, 24-bit", aifc(24, "NONE", &big(&s24, 3)), &t24),
        ("AIFC, in32", aifc(32, "in32", &big(&s32, 4)), &t32),
        ("AIFC, sowt", aifc(16, "sowt", &little(&s16, 2)), &t16),
        ("AIFC, floats", aifc(32, "fl32", &big(&f32s, 4)), &float_wav(&f32s)),
        ("8SVX", amiga("8SVX", 2, &big(&s8, 1)), &t8),
        ("16SV", amiga("16SV", 4, &big(&s16, 2)), &t16),
        ("8SVX, stereo", amiga("8SVX", 6, &big(&planar(&stereo8), 1)), &twin(2, 8, &stereo8)),
        ("16SV, stereo", amiga("16SV", 6, &big(&planar(&stereo), 2)), &t_stereo),
    ];
    for (name, file, twin) in cases {
        assert_costs_as(&file, twin, name);
        let folder = Folder::with(&[("x", &file), ("twin", twin)]);
        folder.ok("pack x");
        folder.ok("unpack --wav x.bpk");
        assert!(folder.read("x.wav") == *twin, "{name}");
        let reports = folder.json("analyze --json x twin");
        assert_eq!(reports[0]["classic"], reports[1]["classic"], "{name}");
        let [classic, expected] =
            ["x", "twin"].map(|name| folder.pipe(&format!("pack --classic {name} -o -"), &[]));
        assert!(classic.stdout == expected.stdout, "{name}");
    }
}

#[test]
fn narrow_audio_in_wide_samples_costs_what_it_would_alone() {
    let (s16, s24) = (tone(16, 1, FRAMES), tone(24, 1, FRAMES));
    let (t16, t24) = (twin(1, 16, &s16), twin(1, 24, &s24));
    assert_costs_as(&twin(1, 32, &s24), &t24, "low");
    assert_costs_as(&twin(1, 32, &map(&s24, |sample| sample << 8)), &t24, "high");
    assert_costs_as(&float_wav(&floats(&s16, 32_768.0)), &t16, "float from 16");
    assert_costs_as(&float_wav(&floats(&s24, 8_388_608.0)), &t24, "float from 24");
}

#[test]
fn wide_samples_keep_every_bit() {
    let any = with_byte(plain_wav(2, 32, &noise(8000)), 20, 3);
    let info = round_trip(&any, "--best");
    assert!(info["float"] == true && info["format_version"] == 2 && info["metadata_bytes"] == 0);
    assert_eq!(round_trip(&twin(1, 32, &tone(32, 1, FRAMES)), "")["bits"], 32);

    // The spare byte comes into use further on than a pipe can be seen.
    let late = [vec![0; 17 << 20], noise(400)].concat();
    assert_eq!(round_trip(&with_byte(plain_wav(1, 32, &late), 34, 24), "--fast")["bits"], 32);
}

const MAY_MISS_AUDIO: [&str; 4] =
    ["pack x.wav", "pack --classic x.wav", "analyze x.wav", "unpack --wav x.bpk -o y.wav"];

#[test]
fn a_second_section_of_audio_gets_a_warning() {
    let (data, empty) = (chunk("data", &noise(4000)), chunk("data", &[]));
    let (section, far) = ([fmt(1, 16), data.clone()].concat(), chunk("JUNK", &vec![0; 3 << 19]));
    let (odd, amiga) = (chunk("note", b"odd"), include_bytes!("../frozen/mono.8svx"));
    for (file, bytes) in [
        (riff(&[&section, &section, &section]), 4008 + 4032),
        (riff(&[&section, &chunk("data", &[1, 2])]), 10),
        (riff(&[&section, &far, &odd, &data]), 4008),
        (riff(&[&fmt(1, 16), &chunk("data", &noise(4001)), &[0], &odd, &[0], &data]), 4008),
        (riff(&[&fmt(1, 16), &empty, &section]), 4008),
        (riff(&[&section]).repeat(2), 4044),
        (amiga.repeat(2), amiga.len()),
    ] {
        let folder = Folder::with(&[("x.wav", &file)]);
        for line in MAY_MISS_AUDIO {
            let err = folder.run(0, line).1;
            assert!(
                err.contains(&format!("warning: {bytes} bytes after the audio")),
                "{line}: {err}"
            );
        }
        assert!(folder.pipe("unpack x.bpk -o -", &[]).stdout == file);
    }
    // Neither an empty section nor the word in another chunk is audio.
    let folder = Folder::with(&[("x.wav", &riff(&[&section, &empty, &chunk("LIST", &data)]))]);
    MAY_MISS_AUDIO.iter().for_each(|line| drop(folder.ok(line)));
}

#[test]
fn a_size_that_leaves_much_unexplained_gets_a_warning() {
    let file = with_size(twin(1, 16, &tone(16, 1, FRAMES)), 40, 4096);
    let folder = Folder::with(&[("x.wav", &file)]);
    for line in MAY_MISS_AUDIO {
        assert!(folder.run(0, line).1.contains("warning: 19904 bytes after the audio"), "{line}");
    }
    assert!(folder.pipe("unpack x.bpk -o -", &[]).stdout == file);
}

#[test]
fn a_file_that_is_cut_short_gets_a_warning_and_comes_back_exactly() {
    let audio = noise(1_200_000);
    let aiff = form("AIFF", &[&comm(1, 16, ""), &ssnd(6, &audio)]);
    let stereo = plain_wav(2, 16, &audio);
    let files =
        [plain_wav(1, 16, &audio), aiff, amiga("8SVX", 2, &audio), amiga("8SVX", 6, &audio)];
    for (file, frame_bytes) in files.iter().chain([&stereo]).zip([2, 2, 1, 2, 4]) {
        let start = file.windows(16).position(|bytes| bytes == &audio[..16]).unwrap();
        let forgiven = 510 + frame_bytes;
        for held in [audio.len() - forgiven, audio.len() - forgiven - 1, 1001, 0] {
            let cut = &file[..start + held];
            let folder = Folder::with(&[("x", cut)]);
            let sizes = format!("promises 1200000 bytes of audio, but it holds only {held},");
            let (named, piped) =
                (folder.run(0, "pack -q --fast x").1, folder.pipe("pack --fast -", cut));
            for err in [named, text(&piped.stderr)] {
                assert_eq!(err.contains(&sizes), held < audio.len() - forgiven, "{held}: {err}");
            }
            assert!(folder.pipe("unpack x.bpk -o -", &[]).stdout == cut);
        }
    }
    for line in ["pack --classic x", "analyze x"] {
        let err = Folder::with(&[("x", &files[0][..1044])]).run(0, line).1;
        assert!(err.contains("holds only 1000,"), "{line}: {err}");
    }
}

#[test]
fn a_size_that_means_unknown_is_no_promise() {
    for size in [0, 0x7FFF_0000, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFDB, u32::MAX] {
        let mut file = plain_wav(1, 16, &noise(2000));
        file[40..44].copy_from_slice(&size.to_le_bytes());
        Folder::with(&[("x", &file)]).ok("pack x");
        // Nor does the audio end there, in a file that is longer.
        let layout =
            bitpack_cli::kinds::Layout::find(&mut bitpack_cli::input::Input::pipe(&file[..]));
        assert_eq!(layout.unwrap().audio_bytes, u64::MAX);
    }
}

#[test]
fn compressed_containers_are_named() {
    let fibonacci = with_byte(amiga("8SVX", 2, &noise(100)), 35, 1);
    for (file, cause) in [(aifc(16, "ulaw", &noise(100)), "ulaw"), (fibonacci, "delta-compressed")]
    {
        let err = Folder::with(&[("x", &file)]).fails("pack x", cause);
        assert!(err.contains("`ffmpeg -n -i x ") && err.contains("loses"), "{err}");
    }
}

#[test]
fn advice_is_only_what_works() {
    let huge = amiga("16SV", 6, &vec![0; (16 << 20) + 4]);
    let other = |coding| aifc(16, coding, &noise(100));
    let packed_8svx = with_byte(amiga("8SVX", 2, &noise(100)), 35, 7);
    for (file, cause) in [
        (other("able"), "Ableton"),
        (other("DWVW"), "not know (DWVW)"),
        (packed_8svx, "not know"),
        (huge, "16 MiB"),
    ] {
        let folder = Folder::with(&[("x", &file)]);
        let err = folder.fails("pack x", cause);
        assert!(!err.contains("ffmpeg") && err.contains("`bitpack pack --raw u8 x`"), "{err}");
    }
}

#[test]
fn an_aiff_from_sox_on_a_pipe_runs_to_its_end() {
    use bitpack_cli::{input::Input, kinds::Layout};
    for (channels, bits) in [(1, 16), (2, 24), (7, 32)] {
        let frame = channels * bits / 8;
        let file = form("AIFF", &[&comm(channels, bits, ""), &ssnd(0, &noise(500))]);
        let file = with_size(file, 42, (0x7F00_0000 / frame * frame + 8).swap_bytes() as u32);
        assert_eq!(Layout::find(&mut Input::pipe(&file[..])).unwrap().audio_bytes, u64::MAX);
    }
}

#[test]
fn audio_that_the_metadata_cannot_place_is_kept_whole_and_named() {
    use bitpack_core::chunked::{Depth, Format, Packer};
    let stream = |depth, tag: &[u8], header: &[u8]| {
        let (packer, mut out) = (Packer::new(Format::new(1, depth, 8000).unwrap()), vec![0; 1000]);
        let len = packer.pack_into(&[1, 2], &[tag, header].concat(), &mut out).unwrap();
        out[..len].to_vec()
    };
    let packed = |file: Vec<u8>| {
        let stream = Folder::with(&[]).pipe("pack -", &file).stdout;
        assert_eq!(Folder::with(&[]).pipe("unpack -", &stream).stdout, file);
        stream
    };
    for (stream, cause) in [
        (packed(amiga("8SVX", 15, &noise(400))), "four-channel"),
        (packed(chan_last(30, &noise(401))), "four-channel"),
        // As release 1.1 packed these.
        (stream(Depth::Bits32, b"\x89bpfW\x07", &cool_edit_16_8(&[])), "Cool Edit"),
        (stream(Depth::Bits8, b"\x89bpfM\x01", &amiga("8SVX", 6, &[])[..60]), "stereo"),
    ] {
        let folder = Folder::with(&[("x.bpk", &stream)]);
        folder.fails("unpack --wav x.bpk", cause);
        assert!(folder.run(0, "info x.bpk").1.contains(cause));
        folder.ok("test x.bpk");
    }
}

#[test]
fn the_audio_alone_has_a_valid_header_with_the_originals_speakers() {
    let (data, fact) = (chunk("data", &noise(240)), chunk("fact", &little(&[10], 4)));
    let fmt_of = |tag, channels, bits: u8, mask| {
        with_size(extensible(tag, channels, bits.into(), bits), 28, mask)
    };
    let (six, rear, six_floats) =
        (fmt_of(1, 6, 16, 0x707), fmt_of(1, 2, 16, 0x30), fmt_of(3, 6, 32, 0x3F));
    for (file, expected) in [
        (riff(&[&six, &chunk("LIST", &[0; 900]), &data]), riff(&[&six, &data])),
        (riff(&[&data, &six]), riff(&[&six, &data])),
        (riff(&[&rear, &data]), riff(&[&rear, &data])),
        (riff(&[&fmt_of(1, 2, 16, 3), &data]), riff(&[&fmt(2, 16), &data])),
        (riff(&[&fmt(6, 16), &data]), riff(&[&fmt_of(1, 6, 16, 0), &data])),
        (riff(&[&six_floats, &data]), riff(&[&six_floats, &fact, &data])),
    ] {
        let folder = Folder::with(&[("x", &file)]);
        folder.ok("pack x");
        folder.ok("unpack --wav x.bpk");
        assert_eq!(folder.read("x.wav"), expected);
        assert_eq!(folder.pipe("unpack x.bpk -o -", &[]).stdout, file);
    }
}

#[test]
fn the_tool_writes_the_librarys_bytes_on_any_number_of_threads() {
    use bitpack_cli::input::Input;
    use bitpack_cli::packing::audio::Audio;
    use bitpack_core::chunked::{Depth, Effort, Format, Packer};

    let note = tone(16, 1, 70_000);
    let samples = [&note, &note[..300].repeat(400), &note[..40_000]].concat();
    let (file, format) = (twin(1, 16, &samples), Format::new(1, Depth::Bits16, 8000).unwrap());
    for effort in [Effort::Fast, Effort::Default, Effort::Best] {
        let expected =
            Packer::new(format).effort(effort).on(bitpack_cli::code_path()).pack(&samples).unwrap();
        for threads in [1, 3] {
            let (audio, mut packed) = (Audio::open(Input::pipe(&file[..])).unwrap(), Vec::new());
            audio.pack(effort, threads, &mut packed, |_| Ok(())).unwrap();
            assert!(packed == expected, "{effort:?} on {threads}");
        }
    }
}

#[test]
fn amiga_files_from_other_programs() {
    inputs::check_audio(&published::IFFS, "amiga_files_from_other_programs", "8svx");
}

#[test]
fn each_kind_of_file_has_a_letter_of_its_own() {
    let kinds = bitpack_cli::kinds::Kind::ALL;
    for (at, kind) in kinds.iter().enumerate() {
        assert!(kind.letter.is_ascii_uppercase() && !kinds[..at].contains(kind));
    }
}

#[test]
fn a_header_of_the_tools_own_is_rf64_where_riff_cannot_hold_the_audio() {
    use bitpack_core::chunked::{Depth, Format, Packer};
    // The header comes first, so the stream need only claim its length.
    let header = |frames: u64, metadata: &[u8], flag: &str| {
        let mut stream = Vec::new();
        let mut sink = |bytes: &[u8]| anyhow::Ok(stream.write_all(bytes)?);
        let packer = Packer::new(Format::new(2, Depth::Bits16, 8000).unwrap());
        let mut encoder = packer.encoder(Some(frames)).unwrap();
        encoder.write_metadata(metadata, &mut sink).unwrap();
        encoder.write(&[0; 200_000], &mut sink).unwrap();
        Folder::with(&[]).pipe(&format!("unpack - {flag}"), &stream).stdout[..80].to_vec()
    };
    // The RIFF size is 36 more than the audio's.
    let most = (u64::from(u32::MAX) - 37) / 4;
    assert!(header(most, b"", "--wav").starts_with(b"RIFF\xFC\xFF\xFF\xFF"));
    for frames in [most + 1, 5 << 30] {
        let sizes = [72 + 4 * frames, 4 * frames, frames].map(u64::to_le_bytes).concat();
        let ds64 = chunk("ds64", &[&sizes[..], &[0; 4]].concat());
        let rf64 =
            [b"RF64\xFF\xFF\xFF\xFFWAVE", &ds64[..], &fmt(2, 16), b"data\xFF\xFF\xFF\xFF"].concat();
        assert_eq!(header(frames, b"", "--wav"), rf64);
        assert_eq!(header(frames, b"another program's", ""), rf64);
        // This may be a file that was packed with just that header.
        assert!(header(frames, b"", "").starts_with(b"RIFF\xFF\xFF\xFF\xFF"));
    }
}
