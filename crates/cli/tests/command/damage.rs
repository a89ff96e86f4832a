//! `test`, and `unpack` of damaged files.

use super::*;

const CHUNK: usize = 32_768;

/// Four chunks of 8-bit noise between a `smpl` and a `LIST` chunk, and that file packed.
fn packed() -> (Vec<u8>, Vec<u8>) {
    let audio = chunk("data", &noise(4 * CHUNK));
    let wav = riff(&[&fmt(1, 8), &chunk("smpl", &[5; 60]), &audio, &chunk("LIST", b"tail")]);
    let packed = Folder::with(&[]).pipe("pack -", &wav).stdout;
    (wav, packed)
}

#[test]
fn each_damaged_chunk_is_named_and_salvaged_as_silence() {
    let (mut wav, good) = packed();
    let mut bad = good.clone();
    for chunk in [0, 2, 3] {
        bad[chunk * CHUNK + 9000] ^= 1;
        wav[112 + chunk * CHUNK..][..CHUNK].fill(128);
    }
    let folder = Folder::with(&[("good.bpk", &good), ("bad.bpk", &bad)]);
    let (out, err) = folder.run(1, "test bad.bpk good.bpk");
    assert_eq!(out, "good.bpk: ok\n");
    let named = Vec::from_iter(err.lines().map(|line| line.split(": ").nth(2).unwrap()));
    assert_eq!(named, ["chunk 0", "chunk 2 to chunk 3", "error"], "{err}");

    folder.fails("info bad.bpk", "chunk 0");
    folder.fails("unpack bad.bpk", "chunk 0: checksum mismatch; `bitpack unpack --salvage");
    let warnings = folder.run(0, "unpack --salvage bad.bpk").1;
    assert!(warnings.contains("(frames 65536 to 131071); replaced with silence"), "{warnings}");
    assert!(folder.read("bad.wav") == wav);
}

#[test]
fn a_file_cut_short_keeps_its_whole_chunks() {
    let (mut wav, packed) = packed();
    let folder = Folder::with(&[("x.bpk", &packed[..2 * CHUNK + 5000])]);
    folder.fails("unpack x.bpk", "chunk 2: the stream is cut short");
    folder.run(0, "unpack --salvage x.bpk");
    wav.truncate(112 + 4 * CHUNK);
    wav[112 + 2 * CHUNK..].fill(128);
    assert!(folder.read("x.wav") == wav);
}

#[test]
fn a_lost_wav_header_gives_way_to_a_plain_one() {
    let mut packed = packed().1;
    packed[40] ^= 1;
    let folder = Folder::with(&[("x.bpk", &packed)]);
    assert!(folder.run(0, "unpack --salvage x.bpk").1.contains("metadata: 118 bytes lost"));
    assert!(folder.read("x.wav") == plain_wav(1, 8, &noise(4 * CHUNK)));
}

#[test]
fn other_faults() {
    let (wav, packed) = packed();
    let later_version = [b"bpk\x03", &packed[4..]].concat();
    let bad_header = [&packed[..5], &[0x80], &packed[6..]].concat();
    // A header that promises 2^40 frames, and nothing after it.
    let empty_promise = b"bpk\x01\x08\x00\x81\x80\x80\x80\x80\x20\xAD\xF4\x8C\xC4".to_vec();
    for (file, options, cause) in [
        ([&packed[..], b"x"].concat(), "", "other data follows"),
        (later_version, "", "unknown format version 3"),
        (bad_header, "--salvage", "header: checksum mismatch"),
        (empty_promise, "--salvage", "4 GiB"),
        (wav, "", "a WAV file"),
        (Vec::new(), "", "empty"),
    ] {
        let folder = Folder::with(&[("x.bpk", &file)]);
        folder.fails(&format!("unpack x.bpk {options}"), cause);
        folder.fails("test x.bpk", "x.bpk");
    }
}

/// A stream's header, or with one as `before`, a record.
fn sealed(before: &[u8], first: &[u8], numbers: &[u64], payload: &[u8]) -> Vec<u8> {
    let mut bytes = first.to_vec();
    for mut number in numbers.iter().copied() {
        while number > 127 {
            bytes.push(number as u8 | 128);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes.extend(payload);
    let checksum = crc32fast::hash(&[&before[..before.len().saturating_sub(4)], &bytes].concat());
    [bytes, checksum.to_le_bytes().into()].concat()
}

#[test]
fn many_gaps_give_a_short_report() {
    let header = sealed(&[], b"bpk\x01\x08", &[44_100, 0], &[]);
    let records =
        (1..5000).flat_map(|index| sealed(&header, &[0xB5], &[index << 21, index, 1], b"x"));
    let folder = Folder::with(&[("x.bpk", &[header.clone(), records.collect()].concat())]);
    let err = folder.fails("test x.bpk", "only the first 100 of 5000 damaged ranges");
    assert!(err.contains("chunk 0 to chunk 63: ") && err.lines().count() < 300, "{err}");
}

#[test]
fn the_limit_on_salvage_counts_the_bytes_that_would_be_written() {
    // 24 bits in four bytes: 3.75 GiB at three bytes a sample, but 5 GiB in the file.
    let header = sealed(&[], b"bpk\x01\x10", &[44_100, (5 << 28) + 1], &[]);
    let tag = sealed(&header, &[0xB5], &[0, 6, 6], b"\x89bpfR\x04");
    Folder::with(&[("x.bpk", &[header, tag].concat())]).fails("unpack --salvage x.bpk", "4 GiB");
}

#[test]
fn compressed_metadata_is_salvaged_as_far_as_it_is_whole() {
    let (filler, audio) = (chunk("PAD ", &[0; 4000]), noise(2 * CHUNK));
    let mut wav = riff(&[&fmt(1, 8), &filler, &chunk("data", &audio), &filler]);
    let mut packed = Folder::with(&[]).pipe("pack -", &wav).stdout;
    let in_trailer = packed.len() - 25;
    packed[9000] ^= 1;
    packed[in_trailer] ^= 1;
    wav[4052..][..CHUNK].fill(128);
    wav.truncate(4052 + 2 * CHUNK);
    assert!(Folder::with(&[]).pipe("unpack --salvage -", &packed).stdout == wav);
}

/// The format page's four samples, between two pieces of metadata.
fn with_metadata(before: &[u8], after: &[u8]) -> Vec<u8> {
    let header = sealed(&[], b"bpk\x01\x08", &[8000, 5], &[]);
    let (first, second) = (before.len() as u64, after.len() as u64);
    let records = [
        sealed(&header, &[0xB5], &[0, first, first], before),
        sealed(&header, &[0xB4], &[4, first, 7], b"\x21\x04\x10\x01\x42\x5C\x07"),
        sealed(&header, &[0xB7], &[4, first + second, second], after),
    ];
    [header, records.concat()].concat()
}

#[test]
fn test_passes_only_what_unpack_gives_back_whole() {
    let pcm = [0, 3, 0, 5, 0, 6, 0, 4];
    let wav = plain_wav(1, 16, &pcm);
    let cases = [
        (&b"\x89bpfr\x02\x01"[..], &b"\x07\xFF\xFF"[..], "are damaged", &pcm[..]),
        (b"\x89bpfw\x02\x01\x07\xFF", b"", "are damaged", &wav),
        (b"\x89bpfr\x02\x01", b"\x01\x05", "cut short", &pcm),
        (b"\x89bpfZ\x02", b"kept", "later release", &wav),
        (b"\x89bpfW\x0D", b"kept", "later release", &wav),
        (b"\x89bpfw\x02\x40", b"kept", "later release", &wav),
        (b"\x89bpf", b"", "later release", &wav),
        (b"\x89bpfR\x03", b"", "does not fit", &wav),
        (b"\x89bpfS\x09", b"", "does not fit", &wav),
        (b"\x89bpfU\x02", b"kept", "no place", &wav),
    ];
    for (before, after, cause, salvaged) in cases {
        let folder = Folder::with(&[("x.bpk", &with_metadata(before, after))]);
        folder.fails("test x.bpk", cause);
        folder.fails("unpack x.bpk", cause);
        let (report, warning) = folder.run(0, "info --json x.bpk");
        assert!(
            report.contains("\"unpacked_bytes\": null") && warning.contains(cause),
            "{warning}"
        );
        folder.ok("unpack --wav x.bpk -o audio");
        assert!(folder.run(0, "unpack --salvage x.bpk -o saved").1.contains(cause));
        assert_eq!([folder.read("audio"), folder.read("saved")], [&wav[..], salvaged], "{cause}");
    }

    let folder = Folder::with(&[("x.bpk", &with_metadata(b"theirs", b"too"))]);
    folder.ok("test x.bpk");
    assert!(folder.run(0, "unpack x.bpk").1.contains("9 bytes of metadata"));
}

#[test]
fn info_counts_what_compressed_metadata_expands_to() {
    let file = riff(&[&fmt(1, 16), &chunk("data", &[0; 8]), &chunk("PAD ", &vec![0; 3 << 20])]);
    let folder = Folder::with(&[("x.wav", &file)]);
    folder.ok("pack x.wav");
    let info = folder.json("info --json x.bpk");
    assert!(info["pcm_bytes"] == 8 && info["unpacked_bytes"] == file.len(), "{info}");
    assert!(folder.ok("info x.bpk").contains(&format!("wav, {} bytes", file.len())));
}
