//! `--update`.

use super::*;

/// Writes a file that is dated that many `seconds` after those that were backdated.
fn write_at(folder: &Folder, name: &str, bytes: &[u8], seconds: u64) {
    folder.write(name, bytes);
    let file = fs::File::options().write(true).open(folder.0.path().join(name)).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs((1 << 29) + seconds)).unwrap();
}

fn frames(folder: &Folder, name: &str) -> u64 {
    folder.json(&format!("info --json {name}"))["frames"].as_u64().unwrap()
}

#[test]
fn a_packed_folder_follows_its_source() {
    let folder = Folder::with(&[]);
    for name in ["edited", "just-edited", "older", "same", "gone"] {
        write_at(&folder, &format!("kits/909/{name}.wav"), &wav(10), 100);
    }
    folder.ok("pack -ru kits -o packed");
    for (name, seconds) in [("edited", 103), ("just-edited", 102), ("older", 0), ("new", 0)] {
        write_at(&folder, &format!("kits/909/{name}.wav"), &wav(20), seconds);
    }
    fs::remove_file(folder.0.path().join("kits/909/gone.wav")).unwrap();

    let out = folder.ok("pack -r --update kits -o packed");
    assert!(out.contains("total: 2 files, ") && out.ends_with("; 3 skipped\n"), "{out}");
    let names =
        ["edited", "gone", "just-edited", "new", "older", "same"].map(|it| format!("{it}.bpk"));
    assert_eq!(folder.names_in("packed/909"), names);
    let lengths = names.map(|name| frames(&folder, &format!("packed/909/{name}")));
    assert_eq!(lengths, [20, 10, 10, 20, 10, 10]);
    assert_eq!(folder.ok("pack -ru kits -o packed"), "total: 0 files; 5 skipped\n");
}

#[test]
fn unpack_and_extract_replace_only_what_is_older() {
    let song = songs::song(&[(songs::wave(16, 55), b""), (songs::wave(16, 55), b"")]);
    let folder = Folder::with(&[("a.wav", &wav(10)), ("b.wav", &wav(10)), ("s.kt", &song)]);
    folder.ok("pack -r .");
    for (older, newer, line) in
        [("a.wav", "b.wav", "unpack -ru ."), ("s-00.wav", "s-01.wav", "extract -u s.kt")]
    {
        write_at(&folder, older, b"old", 0);
        folder.write(newer, b"mine");
        assert!(folder.ok(line).contains("; 1 skipped"));
        assert!(folder.read(older).starts_with(b"RIFF") && folder.read(newer) == b"mine");
    }
}

#[test]
fn an_input_is_never_replaced_and_a_failure_leaves_the_old_output() {
    let folder = Folder::with(&[("a.wav", &wav(40_000))]);
    write_at(&folder, "a.bpk", &wav(5), 0);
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
    write_at(&folder, "a.raw", &wav(10), 0);
    write_at(&folder, "a.wav", &wav(20), 100);
    for _ in 0..3 {
        assert!(folder.run(1, "pack -ru .").1.contains("a.wav: error"));
        assert_eq!(frames(&folder, "a.bpk"), 10);
    }
}

#[test]
fn it_conflicts_with_the_other_two_answers_to_an_existing_file() {
    let folder = Folder::with(&[]);
    for command in ["pack", "unpack", "extract"] {
        for other in ["--force", "--skip-existing"] {
            assert!(
                folder.run(2, &format!("{command} -u {other} a")).1.contains("cannot be used with")
            );
        }
    }
}
