//! Things that a musician does, in which `--update` must lose nothing.

use super::*;

fn two_waves() -> Vec<u8> {
    songs::song(&[(songs::wave(16, 55), b""), (songs::wave(16, 55), b"")])
}

#[test]
fn an_edited_wave_survives_its_song_being_saved_again() {
    let folder = Folder::with(&[]);
    folder.write_at("song.kt", &two_waves(), 0);
    folder.ok("extract song.kt -o smp");
    folder.write_at("smp/song-00.wav", b"edit", 50);
    folder.write_at("song.kt", &two_waves(), 100);
    assert!(folder.run(0, "extract --skip-existing song.kt -o smp").1.contains("--update"));
    let (out, err) = folder.run(0, "extract --update song.kt -o smp");
    assert!(
        out.ends_with("; 1 replaced; 1 skipped\n") && err.contains("song-00.wav.~1~"),
        "{out}{err}"
    );
    assert_eq!(folder.names_in("smp"), ["song-00.wav", "song-00.wav.~1~", "song-01.wav"]);
    assert_eq!(folder.read("smp/song-00.wav.~1~"), b"edit");
}

#[test]
fn an_edit_survives_a_copy_of_the_packed_file_whatever_its_date() {
    let packed = Folder::with(&[]).pipe("pack - -o -", &wav(40_000)).stdout;
    // It differs only after much that is the same.
    let mut edit = wav(40_000);
    edit[70_000] ^= 1;
    for (date, holder) in [(3700, "a.wav.~1~"), (103, "a.wav.~1~"), (102, "a.wav"), (0, "a.wav")] {
        let folder = Folder::with(&[]);
        folder.write_at("a.wav", &edit, 100);
        folder.write_at("a.bpk", &packed, date);
        let (out, err) = folder.run(0, "unpack -uq a.bpk");
        assert!(out.is_empty() && err.contains(holder) && folder.read(holder) == edit, "{err}");
        assert!(holder == "a.wav" || folder.read("a.wav") == wav(40_000));
    }
}

#[test]
fn the_first_take_survives_a_second_and_so_does_a_good_copy_of_a_rotten_file() {
    let mut rotten = wav(10);
    rotten[50] ^= 1;
    for (second, date) in [(wav(20), 200), (rotten, 100)] {
        let folder = Folder::with(&[]);
        folder.write_at("kits/take1.wav", &wav(10), 100);
        folder.ok("pack -r kits -o packed");
        folder.write_at("kits/take1.wav", &second, date);
        assert!(folder.run(0, "pack -ruq kits -o packed").1.contains("take1.bpk.~1~"));
        assert_eq!(folder.pipe("unpack packed/take1.bpk.~1~ -o -", &[]).stdout, wav(10));
        assert_eq!(folder.pipe("unpack packed/take1.bpk -o -", &[]).stdout, second);
    }
}

#[test]
fn what_is_incomplete_replaces_nothing_even_under_force() {
    let whole = wav(40_000);
    let mut damaged = Folder::with(&[]).pipe("pack - -o -", &whole).stdout;
    *damaged.last_mut().unwrap() ^= 1;
    let mut other_song = two_waves();
    other_song[38] ^= 1;
    for (command, input, first, then) in [
        ("pack", "a.wav", &whole, &whole[..999]),
        ("pack", "a.wav", &whole, &whole[..whole.len() - 2]),
        ("pack", "a.wav", &wav(10), &whole[..999]),
        ("pack --classic", "a.wav", &whole, &whole[..999]),
        (
            "unpack --salvage",
            "a.bpk",
            &advice::stream(1, bitpack_core::chunked::Depth::Bits16, 9, b""),
            &damaged,
        ),
        ("extract", "a.kt", &two_waves(), &other_song[..other_song.len() - 9]),
    ] {
        let folder = Folder::with(&[]);
        folder.write_at(input, first, 0);
        folder.ok(&format!("{command} {input}"));
        folder.write_at(input, then, 100);
        for options in ["-u", "-uf"] {
            folder.fails(&format!("{command} {options} {input}"), "was kept: this input is ");
        }
    }
}

#[test]
fn a_wrong_output_is_never_skipped_in_silence() {
    let packed = Folder::with(&[]).pipe("pack - -o -", &wav(99)).stdout;
    for (command, input, bytes, output, outcome) in [
        ("unpack", "a.bpk", packed, "a.wav", "a.wav was kept"),
        ("extract", "a.kt", two_waves(), "a-00.wav", "a-00.wav was kept"),
        ("pack --classic", "a.wav", wav(99), "a.bin", "a.bin.~1~"),
    ] {
        for change in [
            |it: &mut Vec<u8>| it[9] ^= 1,
            |it: &mut Vec<u8>| it.truncate(50),
            |it: &mut Vec<u8>| it.push(0),
        ] {
            let folder = Folder::with(&[]);
            folder.write_at(input, &bytes, 100);
            folder.ok(&format!("{command} {input}"));
            let (right, mut wrong) = (folder.read(output), folder.read(output));
            change(&mut wrong);
            folder.write_at(output, &wrong, 100);
            assert!(folder.run(0, &format!("{command} -uq {input}")).1.contains(outcome));

            // For a build script, dates do not count and nothing is left behind.
            folder.write_at(output, &wrong, 200);
            let names = folder.names();
            assert!(folder.ok(&format!("{command} -uf {input}")).contains(output));
            assert!(folder.read(output) == right && folder.names() == names);
        }
    }
}

#[test]
fn an_input_whose_output_is_kept_fails_so_that_it_is_not_deleted() {
    for (command, output) in [("pack", "a.bpk"), ("pack --classic", "a.bin")] {
        let folder = Folder::with(&[(output, b"newer")]);
        folder.write_at("a.wav", &wav(10), 0);
        folder.fails(&format!("{command} -uq a.wav"), "was kept");
    }
}

#[test]
fn a_new_date_alone_rewrites_nothing() {
    let folder = Folder::with(&[]);
    folder.write_at("a.wav", &wav(999), 0);
    folder.ok("pack --best a.wav");
    let best = folder.dated("a.bpk");
    folder.write_at("a.wav", &wav(999), 100);
    for line in ["pack -u a.wav", "pack -uf a.wav", "unpack -u a.bpk", "unpack -uf a.bpk"] {
        assert_eq!(folder.ok(line), "total: 0 files; 1 skipped\n");
    }
    assert!(folder.dated("a.bpk") == best && folder.dated("a.wav").unwrap().1 == 100);
}

#[test]
fn a_skipped_classic_stream_still_gets_its_numbers() {
    let folder = Folder::with(&[]);
    for samples in [100, 1000] {
        folder.write("a.wav", &plain_wav(1, 16, &vec![0; 2 * samples]));
        let line = format!(
            "a.wav -> a.bin: unpack with --classic --flags 0 --bits 32 --samples {samples}\n"
        );
        assert_eq!(folder.ok("pack --classic -uq a.wav"), line);
    }
    assert_eq!(folder.names(), ["a.bin", "a.wav"]);
}

#[test]
fn an_output_that_lacks_the_case_of_its_name_is_packed_again() {
    let folder = Folder::with(&[]);
    folder.write_at("CB.WAV", &wav(10), 0);
    folder.write_at("CB.bpk", &folder.pipe("pack - -o -", &wav(10)).stdout, 0);
    folder.run(0, "pack -u CB.WAV");
    folder.ok("unpack CB.bpk -o back/");
    assert_eq!(folder.names_in("back"), ["CB.WAV"]);
}

#[cfg(unix)]
#[test]
fn what_is_not_a_regular_file_is_kept_and_never_opened() {
    let packed = Folder::with(&[]).pipe("pack - -o -", &wav(10)).stdout;
    let folder = Folder::with(&[("a.wav", &wav(10)), ("b.bpk", &packed), ("c.wav", &wav(10))]);
    for fifo in ["a.bpk", "b.wav"] {
        nix::unistd::mkfifo(&folder.path(fifo), nix::sys::stat::Mode::S_IRWXU).unwrap();
    }
    std::os::unix::fs::symlink("b.bpk", folder.path("c.bpk")).unwrap();
    let names = folder.names();
    for line in ["pack a.wav", "pack a.wav -o a.bpk", "unpack b.bpk", "pack c.wav"] {
        for (options, code) in [("-u", 1), ("-uf", 1), ("--skip-existing", 0)] {
            let mut child = folder.command(&format!("{line} {options}")).spawn().unwrap();
            wait_until(|| child.try_wait().unwrap().is_some());
            let output = child.wait_with_output().unwrap();
            assert_eq!(output.status.code(), Some(code), "{line} {options}");
            assert_eq!(text(&output.stderr).contains("not a regular file"), code == 1);
        }
    }
    assert!(folder.names() == names && folder.path("c.bpk").is_symlink());
}

#[cfg(target_os = "linux")]
#[test]
fn a_comparison_stops_at_the_first_damage() {
    let folder = Folder::with(&[("a.wav", &wav(10_000))]);
    folder.write("a.bpk", &folder.pipe("pack a.wav -o -", &[]).stdout[..100]);
    fs::File::options().write(true).open(folder.path("a.bpk")).unwrap().set_len(1 << 26).unwrap();
    let (options, line) = ("-P a.bpk -e trace=read", "pack -uf a.wav");
    let Some(output) = file_systems::traced("a_comparison_stops", &folder, options, line) else {
        return;
    };
    let reads = text(&output.stderr).matches("read(").count();
    assert!(output.status.success() && (1..20).contains(&reads), "{reads} reads");
}

#[test]
fn an_input_that_changes_while_it_is_read_fails() {
    let packed = Folder::with(&[]).pipe("pack - -o -", &wav(2_000_000)).stdout;
    for (command, bytes) in [("pack --fast", wav(2_000_000)), ("unpack", packed)] {
        let folder = Folder::with(&[]);
        folder.write_at("input", &bytes, 0);
        // It cannot get far until its output is read.
        let mut child = folder.command(&format!("{command} input -o -")).spawn().unwrap();
        io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        let mut input = fs::File::options().write(true).open(folder.path("input")).unwrap();
        input.write_all(&bytes[..1]).unwrap();
        drop(input);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains("changed while"));
    }
}

#[cfg(unix)]
#[test]
fn a_link_that_hides_work_gets_a_warning() {
    let folder = Folder::with(&[("far/a.wav", &wav(1)), ("far/text", b"text")]);
    fs::create_dir(folder.path("in")).unwrap();
    folder.ok("pack far/a.wav");
    for (name, target) in
        [("folder", ""), ("audio", "a.wav"), ("packed", "a.bpk"), ("text", "text"), ("broken", "x")]
    {
        std::os::unix::fs::symlink(format!("../far/{target}"), folder.path(&format!("in/{name}")))
            .unwrap();
    }
    for (command, links) in [
        ("pack", &["audio", "folder"][..]),
        ("pack --raw s8", &["audio", "folder", "text"]),
        ("unpack", &["folder", "packed"]),
        ("test", &["folder", "packed"]),
    ] {
        let err = folder.run(0, &format!("{command} -rq in")).1;
        let warned = err.lines().map(|line| line.split_once(": warning: passed over").unwrap().0);
        assert_eq!(Vec::from_iter(warned.map(|it| &it["bitpack: in/".len()..])), links);
    }
}
