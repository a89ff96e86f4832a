//! Terminals, signals, closed pipes and full disks.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::*;

/// Starts `command` with its output on a terminal, and returns the other end of that.
fn on_terminal(mut command: Command) -> (std::process::Child, File) {
    let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
    let pty = openpty(&size, None).unwrap();
    let child = command.stdout(pty.slave.try_clone().unwrap()).stderr(pty.slave).spawn().unwrap();
    (child, pty.master.into())
}

fn read_until(screen: &mut File, wanted: &str) -> String {
    let mut seen = Vec::new();
    while !text(&seen).contains(wanted) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap_or_else(|_| panic!("no {wanted:?} in {}", text(&seen)));
        seen.push(byte[0]);
    }
    text(&seen)
}

#[test]
fn a_terminal_gets_colour_unless_declined_and_never_binary() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    for no_color in ["", "1"] {
        let mut command = folder.command("analyze a.wav");
        command.env("NO_COLOR", no_color);
        let (mut child, mut screen) = on_terminal(command);
        assert_eq!(read_until(&mut screen, "    0  literal").contains('\x1B'), no_color.is_empty());
        assert!(child.wait().unwrap().success());
    }
    assert!(!folder.ok("analyze a.wav").contains('\x1B'));

    let (mut child, mut screen) = on_terminal(folder.command("pack a.wav -o -"));
    assert!(!read_until(&mut screen, "would go to a terminal").contains("bpk"));
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn long_work_shows_progress_and_a_signal_leaves_nothing() {
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let folder = Folder::with(&[("x.bpk", b"mine")]);
        let (mut child, mut screen) =
            on_terminal(folder.command("pack - --raw s8 --force -o x.bpk"));
        let mut stdin = child.stdin.take().unwrap();
        let feeder = thread::spawn(move || {
            while stdin.write_all(&[0; 100_000]).is_ok() {
                thread::sleep(Duration::from_millis(10));
            }
        });
        read_until(&mut screen, "MiB read");
        while folder.names().len() < 2 {
            thread::yield_now();
        }
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
        feeder.join().unwrap();
        assert_eq!(folder.contents(), [(Some(b"mine".to_vec()), "x.bpk".into())]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(400_000)))]);
    folder.ok("pack a.wav");
    for line in ["unpack a.bpk -o -", "pack a.wav -o -", "analyze a.wav", "man"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.code(), text(&output.stderr)),
            (Some(0), String::new()),
            "{line}"
        );
    }
}

#[test]
fn a_write_that_fails_leaves_nothing() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(400_000)))]);
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -f 100; exec \"$0\" pack a.wav", env!("CARGO_BIN_EXE_bitpack")]);
    let output = shell.current_dir(&folder.0).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("cannot write a.bpk"));
    assert_eq!(folder.names(), ["a.wav"]);
}

#[test]
fn links_and_devices_are_written_through() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200))), ("real", b"")]);
    std::os::unix::fs::symlink("real", folder.0.path().join("link")).unwrap();
    folder.ok("pack a.wav --force -o link");
    assert!(folder.read("real").starts_with(b"bpk"));
    assert_eq!(folder.ok("unpack link -o /dev/null"), "");
}
