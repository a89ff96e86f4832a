//! Terminals, signals, closed pipes and full disks.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::sync::Arc;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::*;

/// Starts `command` with its output on a terminal, and returns the other end of that. The command holds
/// the terminal open, since macOS drops unread output when that is closed.
fn on_terminal(command: &mut Command) -> (std::process::Child, File) {
    let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
    let pty = openpty(&size, None).unwrap();
    let child = command.stdout(pty.slave.try_clone().unwrap()).stderr(pty.slave).spawn().unwrap();
    (child, pty.master.into())
}

/// A child inherits a signal that is ignored, as some are under `nohup` or in the background, but
/// gets the default for one that is handled.
pub fn stop_ignoring_signals() {
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        signal_hook::flag::register_conditional_default(signal as i32, Arc::new(true.into()))
            .unwrap();
    }
}

/// Panics if nothing comes for a minute, since a terminal that is held open never ends.
fn read_until(screen: &mut File, wanted: &str) -> String {
    fcntl(&*screen, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
    let mut seen = Vec::new();
    wait_until(|| {
        // This keeps what it has read before it would block.
        screen.read_to_end(&mut seen).ok();
        text(&seen).contains(wanted)
    });
    text(&seen)
}

#[test]
fn a_terminal_gets_colour_unless_declined_and_never_binary() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    for no_color in ["", "1"] {
        let mut command = folder.command("analyze a.wav");
        command.env("NO_COLOR", no_color);
        let (mut child, mut screen) = on_terminal(&mut command);
        assert_eq!(read_until(&mut screen, "    0  literal").contains('\x1B'), no_color.is_empty());
        assert!(child.wait().unwrap().success());
    }
    assert!(!folder.ok("analyze a.wav").contains('\x1B'));

    let mut command = folder.command("pack a.wav -o -");
    let (mut child, mut screen) = on_terminal(&mut command);
    assert!(!read_until(&mut screen, "would go to a terminal").contains("bpk"));
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn long_work_shows_progress_and_a_signal_leaves_nothing() {
    stop_ignoring_signals();
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let folder = Folder::with(&[("x.bpk", b"mine")]);
        let (mut child, mut screen) =
            on_terminal(&mut folder.command("pack - --raw s8 --force -o x.bpk"));
        let mut stdin = child.stdin.take().unwrap();
        let feeder = thread::spawn(move || {
            while stdin.write_all(&[0; 100_000]).is_ok() {
                thread::sleep(Duration::from_millis(10));
            }
        });
        read_until(&mut screen, "MiB read");
        wait_until(|| folder.names().len() == 2);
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
    let output = shell(&folder, "ulimit -f 100; exec \"$0\" pack a.wav").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("cannot write a.bpk"));
    assert_eq!(folder.names(), ["a.wav"]);
}

/// Runs `script` in `folder`, with the command as `$0`.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_bitpack")]).current_dir(&folder.0);
    shell
}

#[test]
fn force_replaces_a_link_and_devices_are_written_through() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200))), ("real", b"mine")]);
    std::os::unix::fs::symlink("real", folder.0.path().join("link")).unwrap();
    folder.fails("pack a.wav -o link", "--force");
    folder.ok("pack a.wav --force -o link");
    assert!(folder.read("real") == b"mine" && folder.read("link").starts_with(b"bpk"));
    assert_eq!(folder.ok("unpack link -o /dev/null"), "");

    let script =
        "\"$0\" pack a.wav -o /dev/stdout >> real && \"$0\" pack -f a.wav -o /dev/fd/3 3>> real";
    assert!(shell(&folder, script).status().unwrap().success());
    assert_eq!(folder.read("real"), [b"mine".to_vec(), folder.read("link").repeat(2)].concat());
}

#[test]
fn output_takes_the_permissions_and_time_of_its_input() {
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &noise(200)))]);
    let (file, time) = (
        File::open(folder.0.path().join("a.wav")).unwrap(),
        UNIX_EPOCH + Duration::from_secs(1 << 29),
    );
    file.set_modified(time).unwrap();
    file.set_permissions(PermissionsExt::from_mode(0o440)).unwrap();
    folder.ok("pack a.wav");
    folder.ok("unpack a.bpk -o b.wav");
    let metadata = folder.0.path().join("b.wav").metadata().unwrap();
    assert_eq!(
        (metadata.permissions().mode() & 0o7777, metadata.modified().unwrap()),
        (0o440, time)
    );
}

#[test]
fn without_a_terminal_a_signal_cleans_up_unless_it_is_ignored() {
    stop_ignoring_signals();
    for (signal, trap) in
        [(Signal::SIGHUP, ""), (Signal::SIGHUP, "trap '' HUP;"), (Signal::SIGINT, "trap '' INT;")]
    {
        let folder = Folder::with(&[]);
        let mut command =
            shell(&folder, &format!("{trap} exec \"$0\" pack -q - --raw s8 -o x.bpk"));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&vec![0; 2 << 20]).unwrap();
        wait_until(|| !folder.names().is_empty());
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().success(), !trap.is_empty());
        assert_eq!(folder.names(), ["x.bpk"][..usize::from(!trap.is_empty())]);
    }
}

#[test]
fn names_stay_text_and_advice_can_be_pasted() {
    let name = "-it's\x1B[2J\u{9B}\r$(x).wav";
    let folder = Folder::with(&[(name, &riff(&[])), ("it's $(x).wav", &riff(&[]))]);
    let run = |line: &str, name: &str| {
        let output = folder.command(line).arg(name).env("CLICOLOR_FORCE", "1").output().unwrap();
        let all = text(&[output.stdout, output.stderr].concat());
        assert!(!all.contains("\x1B[2J") && !all.contains(['\u{9B}', '\r']), "{all:?}");
        all
    };
    for name in [name, "it's $(x).wav"] {
        let refusal = run("pack --", name);
        let advice = refusal.split('`').nth(1).unwrap().replace("bitpack", "\"$0\"");
        let mut bash = Command::new("bash");
        bash.args(["-c", &advice, env!("CARGO_BIN_EXE_bitpack")]).current_dir(&folder.0);
        assert!(bash.output().unwrap().status.success(), "{advice}");
    }
    let packed = name.replace(".wav", ".bpk");
    for line in
        ["", "pack", "test --", "info --", "unpack --", "unpack -f --", "analyze --raw u8 --"]
    {
        run(line, &packed);
    }
    let info: serde_json::Value = serde_json::from_str(&run("info --json --", &packed)).unwrap();
    assert_eq!(info["file"], packed);
}

/// `in/000.wav` and so on, each with that many bytes of noise.
fn samples(count: usize, len: usize) -> Folder {
    let (folder, wav) = (Folder::with(&[]), plain_wav(1, 16, &noise(len)));
    (0..count).for_each(|index| folder.write(&format!("in/{index:03}.wav"), &wav));
    folder
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_run_fits_a_cap_on_address_space() {
    let folder = samples(300, 60_000);
    for mib in [256, 512, 1024] {
        let script = format!(
            "ulimit -v {}; \"$0\" pack -rqf in -o packed && \"$0\" unpack -rqf packed -o out",
            mib << 10
        );
        let output = shell(&folder, &script).output().unwrap();
        assert!(output.status.success(), "{mib} MiB: {}", text(&output.stderr));
        assert_eq!(folder.names_in("out"), folder.names_in("in"));
    }
}

#[test]
fn after_a_signal_every_finished_output_has_been_reported() {
    stop_ignoring_signals();
    // Short files pass a long one, and their lines wait for it. On one core they cannot, so it comes last.
    let has_two_jobs = thread::available_parallelism().unwrap().get() > 1;
    let inputs = if has_two_jobs { "long in" } else { "in long" };
    let signals = [(Signal::SIGINT, true), (Signal::SIGTERM, false), (Signal::SIGHUP, false)];
    for (signal, ends_the_reader) in signals {
        let folder = samples(200, 200);
        // Nothing ever writes to it.
        assert!(shell(&folder, "mkfifo long; mkdir -p out/in").status().unwrap().success());
        let mut child =
            folder.command(&format!("pack -r --classic {inputs} -o out")).spawn().unwrap();
        wait_until(|| {
            folder.names_in("out/in").iter().filter(|name| name.ends_with(".bin")).count() >= 150
        });
        let is_unread = ends_the_reader && has_two_jobs;
        if is_unread {
            drop(child.stdout.take());
        }
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal as i32));
        let lines = text(if is_unread { &output.stderr } else { &output.stdout });
        let told = lines.lines().map(|line| line.split_once("out/in/").unwrap().1);
        let told = told.map(|rest| rest.split_once(": unpack with --classic --flags").unwrap().0);
        assert_eq!(Vec::from_iter(told), folder.names_in("out/in"));
    }
}

#[test]
fn a_signal_is_obeyed_while_the_output_is_blocked() {
    stop_ignoring_signals();
    let folder = samples(200, 200);
    folder.ok("pack -r in -o packed");
    for (line, signal) in [
        ("pack -r in -o out", Signal::SIGINT),
        // This one blocks on standard error, and the next after all its jobs have ended.
        ("unpack -rv in", Signal::SIGTERM),
        ("info -r --json packed", Signal::SIGHUP),
    ] {
        let (_unread, mut full) = io::pipe().unwrap();
        fcntl(&full, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
        while full.write_all(b"x").is_ok() {}
        fcntl(&full, FcntlArg::F_SETFL(OFlag::empty())).unwrap();
        let mut child =
            folder.command(line).stdout(full.try_clone().unwrap()).stderr(full).spawn().unwrap();
        // Time to block. A signal that came sooner would only be easier to obey.
        thread::sleep(Duration::from_millis(500));
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        wait_until(|| child.try_wait().unwrap().is_some());
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32), "{line}");
    }
    let entries = walkdir::WalkDir::new(&folder.0).into_iter().map(Result::unwrap);
    assert_eq!(
        entries.filter(|it| it.file_name().to_string_lossy().starts_with(".bitpack")).count(),
        0
    );
}
