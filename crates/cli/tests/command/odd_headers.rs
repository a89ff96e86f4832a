//! Files that are intact, but that other programs refuse too.

use super::containers::{aifc, amiga};
use super::inputs::with_size;
use super::*;

#[test]
fn a_wav_file_gets_no_rate_that_others_refuse() {
    let mut aiff = aifc(16, "NONE", &noise(20));
    aiff[40..50].fill(0);
    let mut svx = amiga("8SVX", 2, &noise(10));
    svx[32..34].fill(0);
    let [none, negative] = [0, 1 << 31].map(|rate| with_size(wav(10), 24, rate));
    for (file, rate) in [(none, 0), (negative, 1u32 << 31), (aiff, 0), (svx, 0)] {
        let folder = Folder::with(&[("x", &file)]);
        folder.ok("pack x");
        assert!(folder.pipe("unpack x.bpk -o -", &[]).stdout == file);
        let err =
            folder.fails("unpack --wav x.bpk -o y.wav", &format!("its sample rate is {rate} Hz"));
        folder.ok(&advice::suggested(&err).replace("--wav --rate N", "--wav --rate 22050"));
        let found = &folder.json("analyze --json y.wav")[0];
        assert!(found["sample_rate"] == 22_050 && found["frames"] == 10);
    }
    let folder =
        Folder::with(&[("a.kt", &songs::song(&[(with_size(songs::wave(16, 55), 4, 0), b"")]))]);
    assert!(folder.run(0, "extract a.kt").1.contains("wave 0: its sample rate is 0 Hz"));
    folder.run(2, "unpack --rate 8000 x.bpk");
}

#[test]
fn a_layout_or_format_that_is_not_read_is_called_neither_damaged_nor_compressed() {
    let data = chunk("data", &noise(72));
    let short =
        |channels, bits| [fields(0xFFFE, channels, bits), vec![6, 0, 0, 0, 4, 0, 0, 0]].concat();
    let tags = chunk("LIST", b"INFO");
    for (fields, rest, cause, raw) in [
        (short(1, 16), data.clone(), "layout", "s16le --rate 8000 --channels 1"),
        (short(2, 24), data.clone(), "layout", "u8 --rate 8000 --channels 6"),
        (
            fields(1, 2, 16),
            [tags, chunk("LIST", &[b"wavl", &data[..]].concat())].concat(),
            "layout",
            "s16le --rate 8000 --channels 2",
        ),
        (
            fields(0xFE01, 1, 8),
            data.clone(),
            "not know (tag 0xfe01)",
            "u8 --rate 8000 --channels 1",
        ),
    ] {
        let file = riff(&[&chunk("fmt ", &fields), &rest]);
        let folder = Folder::with(&[("x.wav", &file)]);
        let err = folder.fails("pack x.wav", cause);
        assert!(!err.contains("damaged") && !err.contains("compressed"), "{err}");
        assert_eq!(advice::suggested(&err), format!("pack --raw {raw} x.wav"));
        folder.ok(&advice::suggested(&err));
        assert!(folder.pipe("unpack x.bpk -o -", &[]).stdout == file);
    }
}
