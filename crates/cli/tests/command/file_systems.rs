//! File systems that lack a call, or fail it. strace stands in for them.

use super::*;

/// Runs the command under strace with `options`, or says that `test` skips.
pub fn traced(test: &str, folder: &Folder, options: &str, line: &str) -> Option<Output> {
    if Command::new("strace").arg("-V").output().is_err() {
        skip(test, "strace is not installed");
        return None;
    }
    let mut strace = Command::new("strace");
    strace.current_dir(&folder.0).arg("-fqq").args(options.split_whitespace());
    Some(strace.arg(env!("CARGO_BIN_EXE_bitpack")).args(line.split(' ')).output().unwrap())
}

#[test]
fn an_unsupported_call_is_done_without_and_a_failed_one_is_an_error() {
    for (faults, succeeds) in [
        ("fsync:error=EOPNOTSUPP", true),
        ("fsync:error=EINVAL", true),
        ("renameat2:error=EOPNOTSUPP:when=1", true),
        ("renameat2:error=EINVAL:when=1 ?link,linkat:error=EPERM", true),
        ("renameat2:error=ENOSYS:when=1 ?link,linkat:error=EOPNOTSUPP", true),
        ("fsync:error=EINVAL:when=1", true),
        ("fsync:error=EIO", false),
        ("fsync:error=EBADF", false),
        ("fsync:error=ENOSPC", false),
        ("renameat2:error=EACCES:when=1", false),
        ("renameat2:error=EINVAL:when=1 ?link,linkat:error=EIO", false),
    ] {
        let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
        let options: String =
            faults.split(' ').map(|fault| format!(" -e inject={fault}")).collect();
        let Some(output) = traced("an_unsupported_call", &folder, &options, "pack a.wav") else {
            return;
        };
        let trace = text(&output.stderr);
        assert!(trace.contains("(INJECTED)") && output.status.success() == succeeds, "{faults}");
        assert_eq!(folder.names(), ["a.bpk", "a.wav"][usize::from(!succeeds)..], "{faults}");
        if succeeds {
            folder.ok("test a.bpk");
        }
    }
}

#[test]
fn a_run_through_a_folder_opens_each_file_once() {
    let wav = plain_wav(1, 16, &noise(200));
    let folder = Folder::with(&[("in/a.wav", &wav), ("in/b.wav", &wav), ("in/c.txt", b"text")]);
    let Some(output) = traced("a_run_through_a_folder", &folder, "-e trace=openat", "pack -r in")
    else {
        return;
    };
    let trace = text(&output.stderr);
    assert_eq!(
        ["a.wav", "b.wav", "c.txt"].map(|name| trace.matches(name).count()),
        [1; 3],
        "{trace}"
    );
}

#[test]
fn a_folder_that_cannot_be_resolved_is_written_to_and_its_inputs_are_safe() {
    let wav = plain_wav(1, 16, &noise(200));
    let folder = Folder::with(&[("a.wav", &wav), ("b.wav", &wav), ("b.bpk", &wav)]);
    let fault = "-e inject=?readlink,readlinkat:error=EIO";
    let Some(output) = traced("a_folder_that_cannot_be_resolved", &folder, fault, "pack -rf .")
    else {
        return;
    };
    let trace = text(&output.stderr);
    assert!(trace.contains("(INJECTED)") && trace.contains("never replaced"), "{trace}");
    folder.ok("test a.bpk");
    assert_eq!(folder.read("b.bpk"), wav);
}

fn many_files(count: usize) -> Folder {
    let (folder, wav) = (Folder::with(&[]), plain_wav(1, 16, &noise(200)));
    (0..count).for_each(|index| folder.write(&format!("{index:03}.wav"), &wav));
    folder
}

#[test]
fn each_file_is_synced_before_it_is_named_and_the_report_keeps_its_order() {
    let folder = many_files(100);
    let options = "-y -o trace -e trace=fsync,renameat2 -e inject=fsync:delay_exit=20000";
    let Some(output) = traced("each_file_is_synced", &folder, options, "pack -r .") else { return };
    let out = text(&output.stdout);
    assert!(out.lines().count() == 101 && out.lines().is_sorted(), "{out}");
    let trace = text(&folder.read("trace"));
    let mut synced = Vec::new();
    for (call, rest) in trace.lines().filter_map(|line| line.split_once(".bitpack-")) {
        match call.contains("fsync") {
            true => synced.push(&rest[..6]),
            false => assert!(synced.contains(&&rest[..6]), "{trace}"),
        }
    }
    assert_eq!(synced.len(), 100);
}

#[test]
fn a_file_that_fails_on_its_way_to_the_disk_is_not_reported_as_written() {
    let folder = many_files(3);
    folder.write("s.kt", &songs::song(&[(songs::wave(16, 55), b""), (songs::wave(16, 55), b"")]));
    let before = folder.names();
    for (line, errors, total) in [
        ("pack -r .", 3, "1 passed over; 3 failed"),
        ("extract -r .", 2, "3 passed over; 1 failed"),
    ] {
        let fault = "-o /dev/null -e inject=fsync:error=ENOSPC";
        let Some(output) = traced("a_file_that_fails", &folder, fault, line) else { return };
        assert_eq!(text(&output.stdout), format!("total: 0 files; {total}\n"));
        assert_eq!(text(&output.stderr).matches("cannot write").count(), errors);
        assert!(output.status.code() == Some(1) && folder.names() == before);
    }
}

#[test]
fn a_slow_disk_does_not_use_up_the_open_files() {
    let folder = many_files(60);
    let jobs = thread::available_parallelism().unwrap().get();
    let slow = "-o /dev/null -e inject=fsync:delay_exit=20000";
    for limit in [8, 20].map(|spare| spare + 6 * jobs) {
        let options = format!("{slow} prlimit --nofile={limit}");
        let Some(output) = traced("a_slow_disk", &folder, &options, "pack -rf .") else { return };
        assert!(output.status.success(), "{}", text(&output.stderr));
    }
}

#[test]
fn a_nearly_full_disk_takes_new_files_in_place_of_the_old() {
    let Some(disk) = env::var_os("BITPACK_SMALL_DISK") else {
        return skip("a_nearly_full_disk", "BITPACK_SMALL_DISK is not set");
    };
    let (folder, wav) = (Folder::under(disk, &[]), plain_wav(1, 16, &noise(100_000)));
    (0..40).for_each(|index| folder.write(&format!("{index:02}.wav"), &wav));
    folder.ok("pack -r .");
    // Room for a file of each job, and one more.
    let jobs = thread::available_parallelism().unwrap().get();
    folder.write("room", &wav.repeat(jobs + 2));
    let mut filler = fs::File::create(folder.0.path().join("filler")).unwrap();
    assert!(
        (0..1 << 14).any(|_| filler.write_all(&[1; 4096]).is_err()),
        "the disk has over 64 MiB"
    );
    fs::remove_file(folder.0.path().join("room")).unwrap();
    let slow = "--seccomp-bpf -o /dev/null -e trace=fsync -e inject=fsync:delay_exit=20000";
    let Some(output) = traced("a_nearly_full_disk", &folder, slow, "unpack -rf .") else { return };
    assert!(output.status.success(), "{}", text(&output.stderr));

    // With nothing to replace, it runs out, and leaves only whole files.
    folder.run(1, "unpack -r . -o new");
    let names = folder.names_in("new");
    assert!(
        !names.is_empty() && names.iter().all(|name| folder.read(&format!("new/{name}")) == wav)
    );
}

#[test]
fn files_without_ids_are_not_taken_for_one() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200))), ("a.bpk", b"old")]);
    // `struct statx` as far as its inode, which is 0: the mask, 24 bytes, and a regular file's mode.
    let start = [&0x7FFu32.to_ne_bytes()[..], &[0; 24], &0o100644u16.to_ne_bytes(), &[0; 10]];
    let start = String::from_iter(start.concat().iter().map(|byte| format!("{byte:02x}")));
    let options = format!("-P a.wav -P a.bpk -e inject=statx:poke_exit=@arg5={start}");
    for (line, code) in [("pack -f a.wav", 0), ("pack -f a.wav -o ./a.wav", 1)] {
        let Some(output) = traced("files_without_ids", &folder, &options, line) else { return };
        let trace = text(&output.stderr);
        assert!(trace.contains("INJECTED") && output.status.code() == Some(code), "{trace}");
    }
    folder.ok("test a.bpk");
}

#[test]
fn a_second_run_over_names_that_look_short_lists_their_folder_once() {
    let (folder, wav) = (Folder::with(&[]), plain_wav(1, 16, &noise(200)));
    (0..20).for_each(|index| folder.write(&format!("in/BASS~{index}.wav"), &wav));
    folder.ok("pack -r in -o out");
    let line = "pack -r --skip-existing in -o out";
    let Some(output) = traced("a_second_run", &folder, "-e trace=openat", line) else { return };
    assert!(output.status.success());
    assert_eq!(text(&output.stderr).matches("/out\", ").count(), 1);
}

#[test]
fn each_changed_folder_is_synced_once_after_its_files_have_their_names() {
    let wav = plain_wav(1, 16, &noise(200));
    let folder = Folder::with(&[("in/x/a.wav", &wav), ("in/x/b.wav", &wav), ("old/keep", b"")]);
    let (options, line) = ("-y -e trace=fsync,renameat2", "pack -r in -o old/new");
    let Some(output) = traced("each_changed_folder", &folder, options, line) else { return };
    let trace = text(&output.stderr);
    let last_calls = trace.rsplit_once("renameat2").unwrap().1.lines().skip(1);
    let synced = last_calls.map(|call| call.split_once('>').unwrap().0.rsplit('/').next().unwrap());
    assert_eq!(Vec::from_iter(synced), ["old", "new", "x"], "{trace}");

    let out = folder.0.path().canonicalize().unwrap().join("old/new/x");
    for (fault, code) in [
        ("fsync:error=EIO", 1),
        ("fsync:error=EINVAL", 0),
        ("fsync:error=EBADF", 0),
        ("openat:error=EACCES", 0),
    ] {
        let options = format!("-P {} -e inject={fault}", out.display());
        let output =
            traced("each_changed_folder", &folder, &options, &format!("{line} -f")).unwrap();
        let trace = text(&output.stderr);
        assert!(trace.contains("(INJECTED)") && output.status.code() == Some(code), "{trace}");
    }
}

#[test]
fn under_a_limit_on_threads_it_goes_on_or_fails_clearly() {
    let wav = plain_wav(1, 16, &noise(400_000));
    for (line, refused, code) in [
        // strace counts the calls of each thread, so these refuse all threads, and all but the first.
        ("pack -f a.wav b.wav", "1+", 1),
        ("pack -f a.wav b.wav", "2+", 0),
        ("pack -f a.wav", "2+", 0),
    ] {
        let folder = Folder::with(&[("a.wav", &wav), ("b.wav", &wav)]);
        let options =
            format!("-e trace=clone,clone3 -e inject=clone,clone3:error=EAGAIN:when={refused}");
        let Some(output) = traced("under_a_limit_on_threads", &folder, &options, line) else {
            return;
        };
        let trace = text(&output.stderr);
        assert!(trace.contains("(INJECTED)") && output.status.code() == Some(code), "{trace}");
        match code {
            0 => assert_eq!(folder.pipe("unpack a.bpk -o -", &[]).stdout, wav),
            _ => assert!(
                trace.contains("cannot start a thread") && folder.names().len() == 2,
                "{trace}"
            ),
        }
    }
}
