//! Standard output and error, and the exit status.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};

use super::text::{count, percent};

pub const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// Bytes in and out.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub read: u64,
    pub written: u64,
}

/// What a job tells the console, as it happens.
pub enum Message {
    Stdout(String),
    Stderr(String),
    /// These four count its outputs. One that is kept differs from what the job would have written.
    New,
    Replaced,
    Skipped,
    Kept,
    Ended(Fate),
}

/// How a job ended.
pub enum Fate {
    Succeeded(Sizes),
    /// All its outputs were skipped or kept.
    NothingToDo,
    PassedOver(Option<Unread>),
    Failed,
}

/// A file that holds audio in a format that the tool does not read.
pub struct Unread {
    pub format: &'static str,
    pub file: String,
}

/// Prints, and counts how the jobs ended.
#[derive(Default)]
pub struct Console {
    succeeded: u64,
    new: u64,
    replaced: u64,
    skipped: u64,
    kept: u64,
    passed_over: u64,
    /// For each format of unread audio: how many files have it, and the first.
    unread: BTreeMap<&'static str, (u64, String)>,
    failed: u64,
    /// The files in the output folder that belong to no input.
    pub orphans: u64,
    sizes: Sizes,
    cannot_print: bool,
    /// Whether there was a failure that is no input's.
    has_failed: bool,
}

impl Console {
    pub fn has_left_outputs_alone(&self) -> bool {
        self.skipped + self.kept > 0
    }

    pub fn take(&mut self, message: Message) {
        match message {
            Message::Stdout(text) => self.print(&text),
            Message::Stderr(text) => to_stderr(&text),
            Message::New => self.new += 1,
            Message::Replaced => self.replaced += 1,
            Message::Skipped => self.skipped += 1,
            Message::Kept => self.kept += 1,
            Message::Ended(Fate::Succeeded(Sizes { read, written })) => {
                self.succeeded += 1;
                self.sizes.read += read;
                self.sizes.written += written;
            }
            Message::Ended(Fate::NothingToDo) => {}
            Message::Ended(Fate::PassedOver(unread)) => {
                self.passed_over += 1;
                if let Some(Unread { format, file }) = unread {
                    let (files, _) = self.unread.entry(format).or_insert((0, file));
                    *files += 1;
                }
            }
            Message::Ended(Fate::Failed) => self.failed += 1,
        }
    }

    pub fn print(&mut self, text: &str) {
        if let Err(error) = to_stdout(text)
            && !is_closed_pipe(&error)
            && !self.cannot_print
        {
            self.fail(&format!("cannot write standard output: {error}"));
            self.cannot_print = true;
        }
    }

    /// Reports a failure that is no input's.
    pub fn fail(&mut self, message: &str) {
        to_stderr(&format!("bitpack: {ERROR}error:{ERROR:#} {message}\n"));
        self.has_failed = true;
    }

    /// Prints a warning that is no input's.
    pub fn warn(&self, message: &str) {
        to_stderr(&format!("bitpack: {WARNING}warning:{WARNING:#} {message}\n"));
    }

    /// Prints after a signal. That may have ended the reader of standard output too, as Ctrl-C ends `tee`.
    pub fn last_words(message: &Message) {
        match message {
            Message::Stdout(text) => to_stdout(text).unwrap_or_else(|_| to_stderr(text)),
            Message::Stderr(text) => to_stderr(text),
            _ => {}
        }
    }

    /// Prints a line for each format of audio that was passed over.
    pub fn warn_of_unread_audio(&self) {
        for (format, (files, first)) in &self.unread {
            self.warn(&format!(
                "passed over {}, a format that bitpack does not read; the first is {first}",
                count(*files, &format!("{format} file"))
            ));
        }
    }

    /// The last line of a run through folders.
    pub fn print_total(&mut self) {
        let (mut line, Sizes { read, written }) =
            (format!("total: {}", count(self.succeeded, "file")), self.sizes);
        if written > 0 {
            line += &format!(", {read} to {written} bytes ({})", percent(written, read));
        }
        for (number, fate) in [
            (if self.replaced > 0 { self.new } else { 0 }, "new"),
            (self.replaced, "replaced"),
            (self.skipped, "skipped"),
            (self.kept, "kept"),
            (self.passed_over, "passed over"),
            (self.failed, "failed"),
        ] {
            if number > 0 {
                line += &format!("; {number} {fate}");
            }
        }
        if self.orphans > 0 {
            line += &format!("; {} with no input", count(self.orphans, "output"));
        }
        self.print(&(line + "\n"));
    }

    pub fn exit_code(&self) -> ExitCode {
        u8::from(self.failed > 0 || self.has_failed).into()
    }
}

fn to_stdout(text: &str) -> io::Result<()> {
    let mut out = anstream::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush())
}

fn to_stderr(text: &str) {
    anstream::stderr().write_all(text.as_bytes()).ok();
}

/// Whoever was reading has had enough, which is no failure.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}
