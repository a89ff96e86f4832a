//! `--update`.

use bitpack_core::chunked::Depth;

use super::*;

fn frames(folder: &Folder, name: &str) -> u64 {
    folder.json(&format!("info --json {name}"))["frames"].as_u64().unwrap()
}

#[test]
fn a_packed_folder_follows_its_source() {
    let folder = Folder::with(&[]);
    for name in ["edited", "just-edited", "older", "same", "gone"] {
        folder.write_at(&format!("kits/909/{name}.wav"), &wav(10), 100);
    }
    folder.ok("pack -ru kits -o packed");
    for (name, seconds) in [("edited", 103), ("just-edited", 102), ("older", 0), ("new", 0)] {
        folder.write_at(&format!("kits/909/{name}.wav"), &wav(20), seconds);
    }
    fs::remove_file(folder.path("kits/909/gone.wav")).unwrap();
    // If this were audio, it would have the same output.
    folder.write("kits/909/gone", b"text");

    let (out, err) = folder.run(1, "pack -rv --update kits -o packed");
    let rest = "; 1 new; 2 replaced; 1 skipped; 1 passed over; 1 failed; 1 output with no input\n";
    assert!(out.contains("total: 3 files, ") && out.ends_with(rest), "{out}");
    assert!(
        err.contains("older.bpk was kept") && err.ends_with("gone.bpk: it has no input\n"),
        "{err}"
    );
    for backup in ["edited", "just-edited"].map(|it| format!("packed/909/{it}.bpk.~1~")) {
        assert_eq!(frames(&folder, &backup), 10);
        fs::remove_file(folder.path(&backup)).unwrap();
    }
    let names =
        ["edited", "gone", "just-edited", "new", "older", "same"].map(|it| format!("{it}.bpk"));
    assert_eq!(folder.names_in("packed/909"), names);
    let lengths = names.map(|name| frames(&folder, &format!("packed/909/{name}")));
    assert_eq!(lengths, [20, 10, 20, 20, 10, 10]);
}

#[test]
fn a_kept_output_is_written_once_it_has_been_moved_aside() {
    let later_tag = advice::stream(1, Depth::Bits16, 9, b"\x89bpfZ\x02");
    let other = advice::stream(1, Depth::Bits16, 9, b"");
    let olds: [(&[u8], _, _); 4] = [
        (&other, 103, "is newer"),
        (&other[..other.len() - 1], 103, "is newer"),
        (&later_tag, 100, "later release"),
        (b"bpk\x09 and so on", 100, "version 9"),
    ];
    let runs = [
        ("-r kits", "kits/909/a.bpk", wav(10)),
        ("kits/909/a.wav -o one", "one", wav(10)),
        ("-r --raw s8 --keep-name kits -o packed", "packed/909/a.wav.bpk", wav(10)),
        ("-r --best --raw s8 --rate 9 kits -o packed", "packed/909/a.bpk", noise(10)),
    ];
    let pairs = olds.into_iter().chain(olds.into_iter().rev()).zip(runs.iter().cycle());
    for ((old, date, cause), (arguments, output, input)) in pairs {
        let folder = Folder::with(&[]);
        folder.write_at("kits/909/a.wav", input, 100);
        folder.write_at(output, old, date);
        let (out, err) = folder.run(1, &format!("pack -uq {arguments}"));
        assert!(
            out.is_empty() && err.contains(cause) && err.contains("move it aside and run again"),
            "{err}"
        );
        assert_eq!(folder.read(output), old);

        fs::rename(folder.path(output), folder.path("aside")).unwrap();
        folder.ok(&format!("pack -uq {arguments}"));
        let advised = folder.read(output);
        assert!(folder.ok(&format!("pack -u {arguments}")).contains("; 1 skipped"));
        folder.ok(&format!("pack -f {arguments}"));
        assert_eq!(advised, folder.read(output), "{arguments}");
    }
}

#[test]
fn a_damaged_output_beside_its_input_is_mended() {
    for damaged in [&b""[..], b"bpk\x01damaged", &[0; 99]] {
        let folder = Folder::with(&[]);
        folder.write_at("a.wav", &wav(10), 0);
        folder.write_at("a.bpk", damaged, 0);
        folder.run(0, "pack -ru .");
        assert!(frames(&folder, "a.bpk") == 10 && folder.read("a.bpk.~1~") == damaged);
    }
}

#[test]
fn standard_input_is_compared_too() {
    let folder = Folder::with(&[]);
    let warning = |frames| text(&folder.pipe("pack -u - -o a.bpk", &wav(frames)).stderr);
    assert_eq!([warning(10), warning(10)], ["", ""]);
    assert!(warning(11).contains("a.bpk was kept") && frames(&folder, "a.bpk") == 10);

    // Under --force it is read twice, though it is too long to be held in memory.
    for outcome in ["standard input -> a.bpk", "1 skipped"] {
        assert!(text(&folder.pipe("pack -uf - -o a.bpk", &wav(600_000)).stdout).contains(outcome));
        assert!(
            folder.names() == ["a.bpk"]
                && folder.pipe("unpack a.bpk -o -", &[]).stdout == wav(600_000)
        );
    }
}

#[test]
fn a_stream_without_a_length_is_judged_by_the_header_that_unpack_ends_with() {
    let packed = include_bytes!("../../../../c_tests/frozen/v1/piped.bpk");
    let folder = Folder::with(&[("a.bpk", packed)]);
    folder.run(0, "unpack a.bpk");
    assert_eq!(folder.ok("pack -u a.wav"), "total: 0 files; 1 skipped\n");
    assert_eq!(folder.run(0, "unpack -u a.bpk").0, "total: 0 files; 1 skipped\n");
    let exact = folder.read("a.wav");
    let provisional = folder.pipe("unpack -", packed).stdout;
    assert!(provisional != folder.read("a.wav"));
    folder.write_at("a.wav", &provisional, 0);
    assert!(folder.run(1, "pack -u a.wav").1.contains("was kept"));
    folder.run(0, "unpack -u a.bpk");
    assert!(folder.read("a.wav") == exact && folder.read("a.wav.~1~") == provisional);
}

#[test]
fn a_file_that_only_raw_could_pack_is_skipped_while_its_output_holds_it() {
    let folder = Folder::with(&[]);
    folder.write_at("kits/a.wav", &riff(&[&fmt(1, 16)]), 0);
    folder.ok(&advice::suggested(&folder.run(1, "pack -ru kits -o packed").1));
    assert_eq!(folder.ok("pack -ru kits -o packed"), "total: 0 files; 1 skipped\n");
    folder.write_at("kits/a.wav", &riff(&[&fmt(2, 16)]), 0);
    assert_eq!(folder.run(1, "pack -ru kits -o packed").0, "total: 0 files; 1 failed\n");

    // Its output is then its own, and no later input replaces it.
    folder.write_at("kits/a.raw", &riff(&[&fmt(1, 16)]), 0);
    folder.ok("pack -f --raw u8 kits/a.raw -o packed/");
    folder.write_at("kits/a.wav", &wav(10), 0);
    assert!(folder.run(1, "pack -ru kits -o packed").1.contains("the same output"));
}

#[test]
fn a_folder_that_keep_name_has_doubled_gets_one_warning() {
    for (first, second, cause) in
        [("", "--keep-name", "added"), ("--keep-name", "", "not to this one")]
    {
        let folder = Folder::with(&[("kits/a.wav", &wav(1)), ("kits/909/B.WAV", &wav(2))]);
        folder.write("kits/c.raw", &wav(3));
        folder.run(0, &format!("pack -ru kits -o packed {first}"));
        // What c.raw has left is no twin of this.
        fs::rename(folder.path("kits/c.raw"), folder.path("kits/c.wav")).unwrap();
        let (out, err) = folder.run(0, &format!("pack -ru kits -o packed {second}"));
        assert!(out.ends_with("; 3 outputs with no input\n"), "{out}");
        assert!(err.contains("holds 2 files twice") && err.contains(cause), "{err}");
        assert_eq!(err.matches("warning").count(), 1);
    }
}

#[test]
fn on_a_disk_that_ignores_case_an_output_has_its_inputs_date_under_any_spelling() {
    let Some(folder) = spellings::caseless("an_output_has_its_inputs_date") else { return };
    folder.write_at("kits/Kick.wav", &wav(10), 100);
    folder.ok("pack -ru kits -o packed");
    assert_eq!(folder.dated("packed/Kick.bpk").unwrap().1, 100);
    folder.write_at("more/kick.wav", &wav(10), 100);
    assert_eq!(folder.ok("pack -ru more -o packed"), "total: 0 files; 1 skipped\n");
}

#[test]
fn unpack_and_extract_replace_only_what_is_older() {
    let song = songs::song(&[(songs::wave(16, 55), b""), (songs::wave(16, 55), b"")]);
    let folder = Folder::with(&[("a.wav", &wav(10)), ("b.wav", &wav(10)), ("s.kt", &song)]);
    folder.ok("pack -r .");
    for (older, newer, line) in
        [("a.wav", "b.wav", "unpack -ru ."), ("s-00.wav", "s-01.wav", "extract -u s.kt")]
    {
        folder.write_at(older, b"old", 0);
        folder.write(newer, b"mine");
        assert!(folder.run(0, line).0.contains("; 1 replaced; 1 kept"));
        assert!(folder.read(older).starts_with(b"RIFF") && folder.read(newer) == b"mine");
    }
}

#[test]
fn an_input_is_never_replaced_and_a_failure_leaves_the_old_output() {
    let folder = Folder::with(&[("a.wav", &wav(40_000))]);
    folder.write_at("a.bpk", &wav(5), 0);
    assert!(folder.run(1, "pack -ru .").1.contains("never replaced"));
    assert_eq!(folder.read("a.bpk"), wav(5));

    let mut packed = folder.pipe("pack a.wav -o -", &[]).stdout;
    *packed.last_mut().unwrap() ^= 1;
    folder.write("a.bpk", &packed);
    folder.backdate("a.wav");
    folder.fails("unpack -u a.bpk", "checksum");
}

#[test]
fn of_two_inputs_with_one_output_the_second_fails_on_every_run() {
    let folder = Folder::with(&[]);
    folder.write_at("a.raw", &wav(10), 0);
    folder.write_at("a.wav", &wav(20), 100);
    for _ in 0..3 {
        assert!(folder.run(1, "pack -ru .").1.contains("a.wav: error"));
        assert_eq!(frames(&folder, "a.bpk"), 10);
    }
}

#[test]
fn it_conflicts_with_skip_existing() {
    for command in ["pack", "unpack", "extract"] {
        let err = Folder::with(&[]).run(2, &format!("{command} -u --skip-existing a")).1;
        assert!(err.contains("cannot be used with"));
    }
}
