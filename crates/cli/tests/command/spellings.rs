//! Names that one disk takes for the same, and another tells apart.

use super::*;

/// Whether the disk of `folder` takes two names for one.
fn confuses(folder: &Folder, names: [&str; 2]) -> bool {
    let trial = Folder::under(&folder.0, &[(names[0], b"")]);
    trial.0.path().join(names[1]).exists()
}

/// An empty folder on a disk that ignores case: the usual one if it does, or else BITPACK_CASELESS_DISK.
pub fn caseless(test: &str) -> Option<Folder> {
    let parents = [env::temp_dir().into()].into_iter().chain(env::var_os("BITPACK_CASELESS_DISK"));
    let mut folders = parents.map(|parent| Folder::under(parent, &[]));
    let found = folders.find(|folder| confuses(folder, ["a", "A"]));
    if found.is_none() {
        skip(test, "BITPACK_CASELESS_DISK is not set to a disk that ignores case");
    }
    found
}

/// The files under `folder`, at any depth.
fn files(folder: &Folder) -> Vec<Vec<u8>> {
    let entries = walkdir::WalkDir::new(&folder.0).sort_by_file_name().into_iter();
    let files = entries.map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    files.map(|entry| fs::read(entry.path()).unwrap()).collect()
}

const PAIRS: [[&str; 2]; 6] = [
    ["Kick", "kick"],
    ["Drums/01", "drums/01"],
    ["Бочка", "бочка"],
    ["caf\u{E9}", "cafe\u{301}"],
    ["ΜΠΆΣΟΣ", "μπάσος"],
    ["straße", "STRASSE"],
];

/// Runs each command on each pair of names, to a new folder under `disk`, and holds it to what that disk does.
fn first_wins_or_both_are_written(disk: &Folder) {
    // The first input is the slower.
    let slow = riff(&[&chunk("JUNK", &[]).repeat(300), &fmt(1, 16), &chunk("data", &noise(20))]);
    let song = |name: &[u8]| songs::song(&[(songs::wave(16, 55), name)]);
    let mut other_song = song(b"");
    other_song[40] ^= 1;
    let made = Folder::with(&[("a.wav", &slow), ("b.wav", &wav(5))]);
    made.ok("pack -r .");
    let cases = [
        ("pack", "wav", [slow, wav(5)]),
        ("pack --classic", "wav", [wav(9000), wav(5)]),
        ("unpack", "bpk", [made.read("a.bpk"), made.read("b.bpk")]),
        ("extract", "kt", [song(b""), other_song]),
    ];
    for (names, (command, extension, bytes)) in
        PAIRS.into_iter().flat_map(|names| cases.iter().map(move |case| (names, case)))
    {
        // Both folders keep the name `in`, so their outputs meet, though the inputs need not.
        let paths = [0, 1].map(|side| format!("{side}/in/{}.{extension}", names[side]));
        let from = Folder::with(&[(&paths[0], &bytes[0]), (&paths[1], &bytes[1])]);
        let run = |inputs: &str, flag: &str, to: &Folder| {
            let mut command = from.command(&format!("{command} -r {inputs} {flag} -o"));
            let output = command.arg(to.0.path()).output().unwrap();
            (output.status.code().unwrap(), text(&output.stderr))
        };
        let (alone, is_one) = (Folder::with(&[]), confuses(disk, names));
        assert_eq!(run("0/in", "", &alone), (0, String::new()));
        for flags in [
            &["", "--force"][..],
            &["--force", "--skip-existing"],
            &["--skip-existing", "--update"],
        ] {
            let to = Folder::under(&disk.0, &[]);
            for flag in flags {
                let (code, err) = run("0/in 1/in", flag, &to);
                let case = format!("{command} {flag} {names:?}: {err}");
                if is_one {
                    let is_named =
                        err.starts_with("bitpack: 1") && err.contains("earlier input, 0");
                    assert!(code == 1 && is_named && err.lines().count() == 1, "{case}");
                    assert!(files(&to) == files(&alone), "{case}");
                } else {
                    assert!(code == 0 && files(&to).len() == 2, "{case}");
                }
            }
        }
    }
}

#[test]
fn on_the_usual_disk_no_output_takes_the_place_of_another() {
    first_wins_or_both_are_written(&Folder::with(&[]));
}

#[test]
fn where_case_is_ignored_the_first_input_wins_under_every_flag() {
    // Elsewhere, that is the usual disk.
    if !confuses(&Folder::with(&[]), ["a", "A"]) {
        caseless("where_case_is_ignored").iter().for_each(first_wins_or_both_are_written);
    }
}

#[test]
fn an_input_is_not_replaced_under_another_spelling() {
    let Some(folder) = caseless("an_input_is_not_replaced") else { return };
    folder.write("a.wav", &wav(100));
    folder.write("A.BPK", &wav(200));
    for line in ["pack -f a.wav A.BPK", "pack -rf .", "pack -f a.wav -o A.WAV"] {
        assert!(folder.run(1, line).1.contains("never replaced"), "{line}");
    }
    let open = |name: &str| {
        fs::File::options().read(true).append(true).open(folder.0.path().join(name)).unwrap()
    };
    let from_itself = folder.command("pack - -f -o A.WAV").stdin(open("a.wav")).output().unwrap();
    let onto_itself = folder.command("pack a.wav -o -").stdout(open("A.WAV")).output().unwrap();
    assert_eq!([from_itself, onto_itself].map(|output| output.status.code()), [Some(1); 2]);
    folder.write("A.BIN", b"mine");
    assert!(folder.run(1, "pack -rf --classic --raw s8 .").1.contains("never replaced"));
    let kept = ["a.wav", "A.BPK", "A.BIN"].map(|name| folder.read(name));
    assert_eq!(kept, [wav(100), wav(200), b"mine".into()]);

    // An earlier output is no input, however it is spelt.
    folder.write("b/B.BPK", &folder.read("A.BPK.bpk"));
    folder.write("b/b.wav", &wav(7));
    folder.ok("pack -rf b");
    assert_eq!(folder.json("info --json b/b.bpk")["frames"], 7);
    for index in 0..50 {
        folder.write(&format!("c/K{index}.bpk"), &folder.read("b/b.bpk"));
        folder.write(&format!("c/k{index}.wav"), b"old");
    }
    assert!(folder.ok("unpack -rf c").ends_with("; 50 passed over\n"));
    assert_eq!(folder.read("c/k49.wav"), wav(7));
}

#[test]
fn real_samples_come_back_from_a_disk_that_ignores_case_but_for_a_named_clash() {
    let Some(stick) = caseless("real_samples_come_back") else { return };
    let folder = Folder::with(&[]);
    let songs = published::SONGS.files("real_samples_come_back");
    for (index, song) in songs.iter().enumerate() {
        folder.write(&format!("songs/{index}.kt"), &song.bytes);
    }
    folder.write("songs/x.kt", &songs::song(&[(songs::wave(16, 55), b"Kick")]));
    folder.ok("extract -r songs -o first/kit");
    folder.write("second/kit/X-00-kick.wav", &wav(100));
    for flag in ["", "--force", "--skip-existing"] {
        let mut pack = folder.command(&format!("pack -r first/kit second/kit {flag} -o"));
        let output = pack.arg(stick.0.path()).output().unwrap();
        let err = text(&output.stderr);
        assert!(output.status.code() == Some(1) && err.lines().count() == 1, "{err}");
        assert!(err.contains("X-00-kick.wav: error") && err.contains("x-00-Kick.wav,"), "{err}");
    }
    let output = folder.command("unpack -o back -r").arg(stick.0.path()).output().unwrap();
    assert!(output.status.success());
    let names = folder.names_in("first/kit");
    assert_eq!(folder.names_in("back/kit"), names);
    for name in names {
        assert!(
            folder.read(&format!("back/kit/{name}")) == folder.read(&format!("first/kit/{name}"))
        );
    }
}

#[cfg(windows)]
#[test]
fn a_short_name_does_not_replace_the_file_that_has_it() {
    let folder = Folder::with(&[("long sample name.wav", &wav(100))]);
    folder.ok("pack -r . -o out");
    let mut cmd = Command::new("cmd");
    let listing = cmd.args(["/c", "dir", "/x", "out"]).current_dir(&folder.0).output().unwrap();
    let listing = text(&listing.stdout);
    let Some(stem) =
        listing.split([' ', '.']).find(|word| word.len() == 8 && word.starts_with("LONG"))
    else {
        return skip("a_short_name", "this disk gives no short names");
    };
    folder.write(&format!("in/{stem}.wav"), &wav(5));
    for flag in ["--force", "--skip-existing"] {
        assert!(folder.run(1, &format!("pack -r in {flag} -o out")).1.contains("short (8.3) name"));
    }
    assert_eq!(folder.json("info -r --json out")[0]["frames"], 100);
}
