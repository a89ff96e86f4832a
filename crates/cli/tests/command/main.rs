//! The built `bitpack` command, end to end.

mod advice;
mod backups;
mod containers;
#[cfg(unix)]
mod converter;
mod damage;
mod false_alarms;
#[cfg(target_os = "linux")]
mod file_systems;
mod folders;
mod habits;
mod harmless_advice;
mod inputs;
mod losses;
mod odd_headers;
mod plus_songs;
#[cfg(unix)]
mod processes;
mod published;
mod reports;
mod song_damage;
mod songs;
mod spellings;
mod update_rule;
mod updates;
#[cfg(windows)]
mod windows;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use std::{env, fs, io, thread};

use tempfile::TempDir;

/// A folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        Self::under(env::temp_dir(), files)
    }

    fn under(parent: impl AsRef<Path>, files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new_in(parent).unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    /// `line` is the arguments, split at spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bitpack"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env("TERM", "xterm");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// Expects the exit status `code`, and returns standard output and error.
    fn run(&self, code: i32, line: &str) -> (String, String) {
        let output = self.pipe(line, &[]);
        let (out, err) = (text(&output.stdout), text(&output.stderr));
        assert_eq!(output.status.code(), Some(code), "{line}: {err}");
        (out, err)
    }

    fn ok(&self, line: &str) -> String {
        let (out, err) = self.run(0, line);
        assert_eq!(err, "", "{line}");
        out
    }

    /// Expects a failure that says `cause` and leaves the folder as it was.
    fn fails(&self, line: &str, cause: &str) -> String {
        let before = self.contents();
        let err = self.run(1, line).1;
        assert!(err.contains(cause), "{line}: {err}");
        assert!(self.contents() == before, "{line}");
        err
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// Makes a file older than any that is written from now on.
    fn backdate(&self, name: &str) {
        self.write_at(name, &self.read(name), 0);
    }

    /// Writes a file that is dated that many `seconds` after those that were backdated.
    fn write_at(&self, name: &str, bytes: &[u8], seconds: u64) {
        self.write(name, bytes);
        let date = long_ago() + Duration::from_secs(seconds);
        let file = fs::File::options().write(true).open(self.path(name)).unwrap();
        file.set_times(fs::FileTimes::new().set_accessed(date).set_modified(date)).unwrap();
    }

    /// The bytes of a file, and its date as `write_at` counts it, if it exists.
    fn dated(&self, name: &str) -> Option<(Vec<u8>, u64)> {
        let date = self.path(name).metadata().ok()?.modified().unwrap();
        Some((self.read(name), date.duration_since(long_ago()).unwrap().as_secs()))
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        self.names_in("")
    }

    fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The bytes of every regular file, at any depth.
    fn all_files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let entries = walkdir::WalkDir::new(&self.0).into_iter().map(Result::unwrap);
        let files = entries.filter(|it| it.file_type().is_file());
        files.map(|it| (it.path().into(), fs::read(it.path()).unwrap())).collect()
    }

    fn contents(&self) -> Vec<(Option<Vec<u8>>, String)> {
        self.names()
            .into_iter()
            .map(|name| (fs::read(self.0.path().join(&name)).ok(), name))
            .collect()
    }
}

fn long_ago() -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(1 << 29)
}

fn skip(test: &str, reason: &str) {
    assert!(env::var_os("BITPACK_NO_SKIPS").is_none(), "{reason}");
    // Straight to the stream, past the test runner's capture.
    writeln!(io::stderr().lock(), "SKIPPED {test}: {reason}").unwrap();
}

/// Panics if that takes a minute, so that a regression does not hang the tests.
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it did not happen in time");
        thread::sleep(Duration::from_millis(1));
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn noise(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..len).map(|_| rng.u8(..)).collect()
}

/// A chunk without its pad byte.
fn chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(body.len() as u32).to_le_bytes(), body].concat()
}

fn riff(parts: &[&[u8]]) -> Vec<u8> {
    chunk("RIFF", &[b"WAVE", &parts.concat()[..]].concat())
}

/// The common fields of a `fmt ` chunk, at 8,000 Hz.
fn fields(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame = channels * bits / 8;
    let rate = 8000 * u32::from(frame);
    [tag, channels, 8000, 0, rate as u16, (rate >> 16) as u16, frame, bits]
        .map(u16::to_le_bytes)
        .concat()
}

fn fmt(channels: u16, bits: u16) -> Vec<u8> {
    chunk("fmt ", &fields(1, channels, bits))
}

fn plain_wav(channels: u16, bits: u16, audio: &[u8]) -> Vec<u8> {
    riff(&[&fmt(channels, bits), &chunk("data", audio), &[0][..audio.len() % 2]])
}

/// A plain WAV file of mono noise.
fn wav(frames: usize) -> Vec<u8> {
    plain_wav(1, 16, &noise(2 * frames))
}
