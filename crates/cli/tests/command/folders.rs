//! `-r`.

use super::*;

#[test]
fn a_tree_goes_there_and_back_and_the_rest_is_passed_over() {
    let (wav, other) = (plain_wav(1, 16, &noise(200)), plain_wav(2, 8, &noise(100)));
    let files: [(&str, &[u8]); 4] = [
        ("in/a.wav", &wav),
        ("in/x/y/a.bwf", &other),
        ("in/notes.txt", b"text"),
        ("in/x/b.png", b"\x89PNG"),
    ];
    let folder = Folder::with(&files);
    let total = |out: String| out.lines().last().unwrap().to_owned();
    let line = total(folder.ok("pack -r in -o packed"));
    assert!(
        line.starts_with("total: 2 files, 388 to ") && line.ends_with("; 2 passed over"),
        "{line}"
    );
    assert_eq!(total(folder.ok("test -r packed in")), "total: 2 files; 4 passed over");
    assert_eq!(folder.json("info -r --json packed")[1]["channels"], 2);
    assert_eq!(folder.ok("unpack -rq packed -o out"), "");
    assert!(folder.read("out/a.wav") == wav && folder.read("out/x/y/a.bwf") == other);

    // Several folders keep their own names.
    folder.ok("pack -r in out -o both");
    assert_eq!(folder.read("both/in/a.bpk"), folder.read("both/out/a.bpk"));
}

#[test]
fn a_second_run_in_place_takes_force_and_damaged_audio_fails() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    folder.fails("pack .", "-r takes");
    folder.ok("pack -r .");
    folder.fails("pack -r .", "--force");
    folder.ok("pack -rf .");
    folder.ok("unpack -rf .");
    folder.write("cut.wav", &riff(&[&fmt(1, 16)]));
    assert!(folder.run(1, "pack -rf .").0.ends_with("; 1 passed over; 1 failed\n"));
}

#[test]
fn keep_name_gives_every_name_back_and_is_advised_once() {
    let names =
        ["a.WAV", "b.Wav", "c.AIF", "d.RAW", "e", "kick.raw", "kick.wav", "f.wav.WAV", "g.bpk.wav"];
    let folder = Folder::with(&[]);
    let wav = |index: usize| plain_wav(1, 16, &noise(2 * index));
    names
        .iter()
        .enumerate()
        .for_each(|(index, name)| folder.write(&format!("in/{name}"), &wav(index)));
    let advice = folder.run(1, "pack -r in -o usual").1;
    assert_eq!(advice.matches("--keep-name").count(), 1, "{advice}");
    assert!(advice.contains("two inputs had the same output"));

    folder.ok("pack -r in --keep-name -o packed");
    folder.read("packed/a.WAV.bpk");
    folder.ok("unpack -r packed -o out");
    let mut found = Vec::from_iter(
        fs::read_dir(folder.0.path().join("out")).unwrap().map(|entry| entry.unwrap().file_name()),
    );
    found.sort_by_key(|found| names.iter().position(|name| found == name));
    assert_eq!(found, names);
    assert!(
        names
            .iter()
            .enumerate()
            .all(|(index, name)| folder.read(&format!("out/{name}")) == wav(index))
    );
}

#[test]
fn of_two_inputs_with_one_output_the_first_wins() {
    // The first takes far longer to open.
    let slow = riff(&[&chunk("JUNK", &[]).repeat(30_000), &fmt(1, 16), &chunk("data", &noise(20))]);
    let folder = Folder::with(&[("a.raw", &slow), ("a.wav", &plain_wav(1, 16, &noise(40)))]);
    assert!(folder.run(1, "pack a.raw a.wav").1.starts_with("bitpack: a.wav: "));
    assert_eq!(folder.json("info --json a.bpk")["frames"], 10);
}

#[test]
fn in_a_folder_raw_is_for_the_files_without_a_header() {
    let (wav, cut) = (plain_wav(2, 16, &noise(200)), riff(&[&fmt(1, 16)]));
    let folder =
        Folder::with(&[("in/a.wav", &wav), ("in/b", b"\xFF\xFB\x90 like an MP3"), ("in/c", &cut)]);
    folder.ok("pack -r --raw s8 in -o out");
    folder.ok("pack --raw s8 in/a.wav -o out/named.bpk");
    let kinds = folder.json("info -r --json out");
    assert_eq!(
        [0, 1, 2, 3].map(|index| kinds[index]["unpacks_to"].clone()),
        ["wav", "raw", "raw", "raw"]
    );
}

#[test]
fn classic_streams_of_an_earlier_run_are_replaced_and_not_packed() {
    let wav = plain_wav(1, 16, &noise(200));
    for options in ["", "--raw s8", "--raw s8 -o ."] {
        let folder = Folder::with(&[("a.wav", &wav), ("b.bin", &wav)]);
        for _ in 0..2 {
            folder.ok(&format!("pack --classic -rf . {options}"));
            assert_eq!(folder.names(), ["a.bin", "a.wav", "b.bin", "b.bin.bin"]);
        }
    }
    let folder = Folder::with(&[("a.wav", &wav), ("a.bin", &wav)]);
    assert!(folder.run(1, "pack --classic -rf .").1.contains("never replaced"));
    assert_eq!(folder.read("a.bin"), wav);
}

#[test]
fn a_file_whose_name_is_for_the_command_is_never_passed_over() {
    let folder = Folder::with(&[("in/good.wav", &plain_wav(1, 16, &noise(2000)))]);
    folder.ok("pack in/good.wav");
    let zeroed = [&[0; 512], &folder.read("in/good.bpk")[512..]].concat();
    folder.write("in/b.BPK", &zeroed);
    for name in ["a.bpk", "c.kt", "d.Ki", "._e.bpk", "._f.kt", "g.txt"] {
        folder.write(&format!("in/{name}"), b"");
    }
    let (streams, songs) = (["a.bpk", "b.BPK"], ["c.kt", "d.Ki"]);
    for (command, failures, total) in [
        ("test", [streams, songs].concat(), "1 file; 4 passed over; 4 failed"),
        ("info", [streams, songs].concat(), "1 file; 4 passed over; 4 failed"),
        ("unpack -o out", streams.into(), "; 6 passed over; 2 failed"),
        ("extract", songs.into(), "0 files; 7 passed over; 2 failed"),
        ("analyze", songs.into(), "1 file; 6 passed over; 2 failed"),
    ] {
        let (out, err) = folder.run(1, &format!("{command} -r in"));
        assert!(out.trim_end().ends_with(total), "{command}: {out}");
        let named = err.lines().map(|line| &line.split(": ").nth(1).unwrap()["in/".len()..]);
        assert_eq!(Vec::from_iter(named), failures, "{command}");
    }
    assert_eq!(folder.read("out/good.wav"), folder.read("in/good.wav"));
}

#[test]
fn audio_that_is_not_recognised_is_named_in_a_warning() {
    let folder =
        Folder::with(&["a.wav", "b.AIF", "._a.wav", "c.txt"].map(|name| (name, &b"x"[..])));
    for command in ["pack", "pack --classic", "analyze"] {
        let (out, err) = folder.run(0, &format!("{command} -r ."));
        assert_eq!(out, "total: 0 files; 4 passed over\n");
        assert_eq!(err.matches("warning: passed over").count(), 2, "{err}");
        assert!(err.contains("a.wav: ") && err.contains("b.AIF: "), "{err}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_counted_and_not_followed() {
    let folder = Folder::with(&[("in/a.wav", &plain_wav(1, 16, &noise(200)))]);
    for (target, name) in
        [("a.wav", "in/b.wav"), ("gone", "in/c.bpk"), (".", "in/d"), ("in", "way")]
    {
        std::os::unix::fs::symlink(target, folder.0.path().join(name)).unwrap();
    }
    assert!(folder.run(0, "pack -r way").0.ends_with("; 3 passed over\n"));
    assert!(folder.run(0, "test -r in").0.ends_with("total: 1 file; 4 passed over\n"));
}

#[test]
fn skip_existing_does_only_what_is_new() {
    let wav = plain_wav(1, 16, &noise(200));
    let song = songs::song(&[(songs::wave(16, 55), b""), (songs::wave(16, 55), b"")]);
    let folder = Folder::with(&[("a.wav", &wav), ("s.kt", &song)]);
    folder.ok("pack a.wav");
    folder.write("a.wav", &plain_wav(1, 16, &noise(400)));
    folder.backdate("a.wav");
    folder.write("b.wav", &wav);
    let out = folder.ok("pack -r --skip-existing .");
    assert!(
        out.contains("total: 1 file, ") && out.ends_with("; 1 skipped; 2 passed over\n"),
        "{out}"
    );
    assert_eq!(folder.json("info --json a.bpk")["frames"], 100);
    folder.backdate("a.bpk");
    assert_eq!(folder.ok("unpack --skip-existing a.bpk b.bpk"), "total: 0 files; 2 skipped\n");

    folder.write("s-00.wav", b"mine");
    assert!(folder.ok("extract --skip-existing s.kt").ends_with("; 1 skipped\n"));
    assert!(folder.read("s-00.wav") == b"mine" && folder.read("s-01.wav").starts_with(b"RIFF"));
    assert_eq!(folder.ok("extract --skip-existing s.kt"), "total: 0 files; 2 skipped\n");

    folder.write("a.raw", &wav);
    folder.fails("pack --skip-existing a.raw a.wav", "the same output");
    folder.run(2, "pack --skip-existing --force a.wav");
}

#[test]
fn raw_samples_under_the_name_of_a_classic_stream_are_an_input() {
    let folder = Folder::with(&[("k.wav", &plain_wav(1, 16, &noise(200))), ("k.bin", b"mine")]);
    for option in ["--force", "--skip-existing", "--force -o ."] {
        folder.fails(&format!("pack -r --classic --raw s8 {option} ."), "never replaced");
    }
    folder.write("other/k.wav", &folder.read("k.wav"));
    folder.write("in/k.bin", b"mine");
    folder.run(1, "pack -rf --classic --raw s8 other/k.wav in -o in");
    assert_eq!(folder.read("in/k.bin"), b"mine");
    ["other", "in"].iter().for_each(|name| fs::remove_dir_all(folder.0.path().join(name)).unwrap());
    // Nothing writes this one, since k.bin is now an output.
    folder.ok("pack --classic --force k.wav");
    folder.write("k.bin.bin", b"mine");
    folder.run(0, "pack -r --classic --raw s8 --force .");
    assert_eq!(folder.names(), ["k.bin", "k.bin.bin", "k.bin.bin.bin", "k.wav"]);
}

#[test]
fn of_two_inputs_for_one_output_the_first_wins_past_a_namesake_that_writes_nothing() {
    let (slow, quick) = (plain_wav(1, 16, &noise(2_000_000)), plain_wav(1, 16, &noise(20)));
    let folder = Folder::with(&[("k.WAV", &slow), ("k.kt", b"text"), ("k.raw", &quick)]);
    assert!(folder.run(1, "pack -r .").1.contains("k.raw: error"));
    folder.ok("unpack k.bpk -o back.wav");
    assert!(folder.read("back.wav") == slow);
}

#[test]
fn temporary_files_of_another_run_are_named_once_and_left() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    folder.ok("pack a.wav");
    let ours = [".bitpack-Ab3dE9", ".bitpack-x1y2z3", ".bitpack-000000.trial/a.bpk"];
    for name in ours.into_iter().chain([".bitpack-backup/b.bpk", ".bitpack-c.bpk"]) {
        folder.write(&format!("in/{name}"), &folder.read("a.bpk"));
    }
    for command in ["unpack -o out", "test", "info", "pack --raw u8 -o raw"] {
        let (out, err) = folder.run(0, &format!("{command} -r in"));
        assert!(err.lines().count() == 1 && err.contains("3 temporary files"), "{err}");
        assert!(!out.contains("Ab3dE9") && out.ends_with(" passed over\n"), "{out}");
    }
    assert_eq!(folder.names_in("out"), [".bitpack-backup", ".bitpack-c.wav"]);
    assert_eq!(folder.names_in("in").len(), 5);
    folder.ok("test in/.bitpack-Ab3dE9");
}

#[test]
fn side_files_of_macos_are_passed_over_unless_they_are_named() {
    let names = ["in/.DS_Store", "in/._kick.wav", "in/._x/snare", "in/kick.wav"];
    let folder = Folder::with(&names.map(|name| (name, &b"samples"[..])));
    assert!(folder.ok("pack -r --raw s8 in -o out").ends_with("; 2 passed over\n"));
    assert_eq!(folder.names_in("out"), ["._x", "kick.bpk"]);
    folder.ok("pack --raw s8 in/._kick.wav in/.DS_Store -o named/");
    assert_eq!(folder.names_in("named"), [".DS_Store.bpk", "._kick.bpk"]);
}

#[test]
fn audio_of_a_format_that_is_not_read_gets_one_warning_for_each_format() {
    let folder = Folder::with(&[
        ("in/a", b"fLaC\0\0"),
        ("in/b.flac", b"fLaC\0\0"),
        ("in/c.wav", b"fLaC\0\0"),
        ("in/d.txt", b"OggS\0"),
        ("in/e.xm", b"Extended Module: \0"),
        ("in/notes.txt", b"text"),
    ]);
    for command in ["pack", "pack -q", "pack --classic", "analyze --json"] {
        let err = folder.run(0, &format!("{command} -r in")).1.replace('\\', "/");
        let expected = [("3 FLAC files", "a"), ("1 Ogg file", "d.txt"), ("1 XM file", "e.xm")];
        assert_eq!(err.lines().count(), expected.len(), "{err}");
        for (line, (files, first)) in err.lines().zip(expected) {
            assert!(line.contains(&format!("warning: passed over {files},")), "{err}");
            assert!(line.ends_with(&format!("in/{first}")), "{err}");
        }
    }
    folder.ok("test -r in");
}

#[test]
fn verbose_names_every_file_that_is_passed_over_and_why() {
    let names = ["._a.wav", "b.flac", "c.txt", "d.wav"];
    let folder = Folder::with(&[
        (names[0], b""),
        (names[1], b"fLaC\0\0"),
        (names[2], b"x"),
        (names[3], b"x"),
    ]);
    for command in ["pack -q", "unpack", "extract", "test", "info --json", "analyze"] {
        let err = folder.run(0, &format!("{command} -rv .")).1;
        let lines = Vec::from_iter(err.lines().filter(|line| line.contains("passed over: ")));
        assert!(
            lines.len() == 4 && lines.iter().zip(names).all(|(line, name)| line.contains(name)),
            "{err}"
        );
        assert!(
            lines[0].contains("macOS") && (command != "analyze" || lines[1].contains("FLAC")),
            "{err}"
        );
    }
}

#[test]
fn a_skipped_output_that_is_older_than_its_input_gets_a_warning() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    folder.ok("pack a.wav");
    let input = fs::File::options().write(true).open(folder.0.path().join("a.wav")).unwrap();
    let packed_at = input.metadata().unwrap().modified().unwrap();
    for (seconds, is_stale) in [(2, false), (3, true)] {
        input.set_modified(packed_at + Duration::from_secs(seconds)).unwrap();
        let err = folder.run(0, "pack -rq --skip-existing .").1;
        assert_eq!(
            err.contains("a.bpk was skipped") && err.contains("--update"),
            is_stale,
            "{err}"
        );
    }
    folder.ok("unpack --skip-existing a.bpk");
}
