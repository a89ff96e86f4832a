//! The warnings about audio that is left out are printed even under `-q`, so they must be right.

use super::*;

/// `text` at that offset, in a file that is otherwise `filler`.
fn at(offset: usize, text: &[u8], filler: u8) -> Vec<u8> {
    [&vec![filler; offset][..], text, &[filler; 40]].concat()
}

/// The start of an MP4 file, or of a picture in the same container.
fn iso(major: &str, compatible: &str) -> Vec<u8> {
    let size = [0, 0, 0, 16 + compatible.len() as u8];
    [&size, &b"ftyp"[..], major.as_bytes(), &[0; 4], compatible.as_bytes(), b"\0\0\0\x0Cfreeavif"]
        .concat()
}

fn warning(file: &[u8]) -> String {
    Folder::with(&[("x", file)]).run(0, "pack -rq .").1
}

#[test]
fn text_and_pictures_are_not_taken_for_audio() {
    let words = [
        "MAC USERS",
        "riff in E minor",
        "caffeine",
        ".snd files",
        "OggS",
        "fLaC",
        "wvpk",
        "TTA1 is",
        "MTM kit",
        "MMD drums",
        "Creative Voice Files",
        "The ftyp box",
        "ID3 tags",
        "My: ftyp",
    ];
    // An archive, for one, starts with a name and zeros.
    let in_binary =
        words.iter().filter(|word| word.len() > 4).map(|word| at(0, word.as_bytes(), 0));
    let more = ["Extended Module: a format", "IMPM", "ADIF", "MMD1"];
    let in_text = words.iter().chain(&more).map(|word| at(0, word.as_bytes(), b'\n'));
    let later = [(1079, "MERCHANT"), (1080, "16CHANNELS"), (1080, "M.K. Smith"), (44, "SCRM")];
    let pictures = [
        iso("heic", "mif1heic"),
        iso("heix", "mif1heix"),
        iso("avif", "avifmif1miaf"),
        iso("avis", "avismsf1iso8"),
        iso("crx ", "crx isom"),
        at(1082, b"CH", 1),
        at(1081, b"CHN", 1),
        at(1080, b"FLT", 1),
    ];
    let later = later.map(|(offset, word)| at(offset, word.as_bytes(), b' '));
    for file in in_binary.chain(in_text).chain(later).chain(pictures) {
        assert_eq!(warning(&file), "", "{}", text(&file).trim());
    }
}

#[test]
fn the_start_of_each_format_is_known() {
    let start = |bytes: &[u8]| at(0, bytes, 0);
    let mods =
        ["M.K.", "M!K!", "FLT4", "6CHN", "16CH"].map(|mark| ("MOD", at(1080, mark.as_bytes(), 0)));
    let others = [
        ("XM", start(b"Extended Module: ")),
        ("IT", start(b"IMPM")),
        ("S3M", at(44, b"SCRM", 0)),
        ("MED", start(b"MMD3")),
        ("MED", start(b"MMDC")),
        ("MTM", start(b"MTM\x10")),
        ("FLAC", start(b"fLaC\x80\0\0\x22")),
        ("Ogg", start(b"OggS\0\x02")),
        ("WavPack", start(b"wvpk\x10\x20\0\0\x10\x04")),
        ("Monkey's Audio", start(b"MAC \xD8\x0E")),
        ("Monkey's Audio", start(b"MAC \x96\x0F")),
        ("CAF", start(b"caff\0\x01\0\0desc")),
        ("Sun AU", start(b".snd\0\0\0\x18")),
        ("Wave64", start(b"riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1")),
        ("MP4", iso("M4A ", "M4A isomiso2")),
        ("MP4", iso("qt  ", "qt  ")),
        ("AAC", start(b"ADIF")),
        ("VOC", start(b"Creative Voice File\x1A\x1A")),
        ("TTA", start(b"TTA1\x01\0\x02")),
        ("MP3 or other tagged", start(b"ID3\x04")),
    ];
    for (format, file) in mods.into_iter().chain(others) {
        assert!(warning(&file).contains(&format!("1 {format} file,")), "{format}");
    }
}

#[test]
fn zeros_after_a_chunk_are_not_more_audio() {
    let (zeros, long_silence) = (&[0; 4000][..], &vec![0; 3 << 20][..]);
    let (smpl, odd) = (&chunk("smpl", &noise(60))[..], &chunk("LIST", b"odd")[..]);
    for (trailer, may_be_audio) in [
        (zeros.to_vec(), false),
        ([smpl, zeros].concat(), false),
        ([odd, b" ", zeros].concat(), false),
        ([smpl, zeros, &[200; 9]].concat(), true),
        ([smpl, long_silence, &[200; 9]].concat(), true),
    ] {
        let folder = Folder::with(&[("a.wav", &[plain_wav(2, 16, &noise(400)), trailer].concat())]);
        for line in ["pack -q a.wav", "unpack -q --wav a.bpk -o b.wav"] {
            assert_eq!(folder.run(0, line).1.contains("may be more audio"), may_be_audio, "{line}");
        }
    }
}
