//! The numbered backups of `--update`.

use super::*;

/// Makes `output` an old file that `pack -u a.wav` replaces.
fn outdate(folder: &Folder, output: &str, bytes: &[u8]) {
    folder.write_at(output, bytes, 0);
    folder.write_at("a.wav", &wav(10), 100);
}

#[test]
fn a_backup_takes_the_highest_number_plus_one_on_any_disk() {
    for folder in
        [Some(Folder::with(&[])), spellings::caseless("a_backup_takes")].into_iter().flatten()
    {
        for name in ["a.bpk.~2~", "a.bpk.~9~", "a.bpk.~x~", "b.bpk.~20~"] {
            folder.write(name, b"other");
        }
        for backup in ["a.bpk.~10~", "a.bpk.~11~"] {
            outdate(&folder, "a.bpk", backup.as_bytes());
            assert!(folder.run(0, "pack -uq a.wav").1.ends_with(&format!("{backup}\n")));
            assert_eq!(folder.read(backup), backup.as_bytes());
        }
        folder.write("A.BPK.~30~", b"other");
        let next = if folder.path("a.bpk.~30~").exists() { "a.bpk.~31~" } else { "a.bpk.~12~" };
        outdate(&folder, "a.bpk", b"last");
        folder.run(0, "pack -u a.wav");
        assert_eq!(folder.read(next), b"last");
    }
}

#[cfg(unix)]
#[test]
fn an_output_is_kept_if_its_backup_has_no_room_in_a_name() {
    let (folder, name) = (Folder::with(&[]), "n".repeat(253));
    outdate(&folder, &name, b"old");
    folder.fails(&format!("pack -u a.wav -o {name}"), "was kept: its backup cannot be made");
}

#[test]
fn a_backup_is_read_only_if_it_is_named() {
    let packed = Folder::with(&[]).pipe("pack - -o -", &wav(10)).stdout;
    let folder = Folder::with(&[
        ("in/a.bpk.~1~", &packed),
        ("in/b.wav.~1~", b"edit"),
        ("in/c.~2~", &wav(1)),
    ]);
    let (out, err) = folder.run(0, "pack -r in");
    assert_eq!(out, "total: 0 files; 3 passed over\n");
    assert!(err.matches("only copy").count() == 2 && !err.contains("a.bpk"), "{err}");
    for command in ["unpack", "test", "analyze"] {
        assert_eq!(folder.ok(&format!("{command} -r in")), out);
    }
    folder.ok("unpack in/a.bpk.~1~ -o a.wav");
    folder.ok("pack in/c.~2~ -o in/c.bpk");
    #[cfg(windows)]
    assert_eq!(folder.ok(r"test in\*"), "in\\c.bpk: ok\n");
}

/// strace kills the command at each step of a replacement, or has the step fail as on a full disk.
#[cfg(target_os = "linux")]
#[test]
fn the_old_bytes_always_have_one_of_the_two_names() {
    for call in ["write", "fsync", "?rename,renameat", "renameat2"] {
        for fault in ["signal=KILL", "signal=INT", "error=ENOSPC"] {
            let folder = Folder::with(&[]);
            outdate(&folder, "a.bpk", b"old");
            let options = format!("-o /dev/null -e inject={call}:{fault}:when=1");
            let Some(output) =
                file_systems::traced("the_old_bytes", &folder, &options, "pack -u a.wav")
            else {
                return;
            };
            assert!(!output.status.success() || fault == "signal=INT", "{call} {fault}");
            let holds = |name: &str| fs::read(folder.path(name)).is_ok_and(|it| it == b"old");
            assert!(holds("a.bpk") != holds("a.bpk.~1~"), "{call} {fault}");
            if fault != "signal=KILL" {
                assert_eq!(folder.path("a.bpk.~1~").exists(), holds("a.bpk.~1~"), "{call} {fault}");
                assert!(
                    call == "write" || holds("a.bpk") || text(&output.stderr).contains("a.bpk.~1~")
                );
            }
        }
    }
}
