//! The work on one input.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use anyhow::{Error, Result, anyhow, bail, ensure};
use bitpack_cli::advice::{self, Advice, advised};
use bitpack_cli::input::Input;
use bitpack_cli::kinds::{CutShort, may_be_wav};
use bitpack_cli::refusal::OtherKind;
use indicatif::ProgressBar;

use crate::files::existing::{Existing, LeftAlone, Likeness, Stay};
use crate::files::identity::is_dash;
use crate::files::names::{Claim, claim, has_extension};
use crate::files::output::{Output, Written};
use crate::files::outputs::{Outputs, Place};
use crate::files::unnamed::{Naming, cannot_write};
use crate::files::walk::Item;
use crate::reporter::{Letter, News};
use crate::terminal::console::{Message, Sizes, WARNING};
#[cfg(windows)]
use crate::terminal::wildcards::is_pattern;
use crate::wording::{Destination, sentence};

pub struct Job<'a> {
    /// Its place among the jobs.
    pub number: usize,
    pub item: &'a Item,
    /// Its share of the cores.
    pub threads: usize,
    /// For the total.
    pub sizes: Sizes,
    /// Those of a regular file, once it is open.
    pub attributes: Option<Metadata>,
    /// Where its advice would best put an output.
    pub destination: Option<Destination>,
    bar: &'a ProgressBar,
    reporter: Sender<Letter>,
}

impl<'a> Job<'a> {
    pub fn new(
        number: usize,
        item: &'a Item,
        threads: usize,
        bar: &'a ProgressBar,
        reporter: Sender<Letter>,
    ) -> Self {
        let sizes = Sizes::default();
        Self { number, item, threads, sizes, attributes: None, destination: None, bar, reporter }
    }

    /// Claims the place of an output. A file that is there is given back only under `--update`. Unless -o names
    /// the output, `rename` does, from the input's path.
    pub fn place(&self, outputs: &Outputs, rename: impl FnOnce(&Path) -> PathBuf) -> Result<Place> {
        let place = outputs.place(self.number, self.attributes.as_ref(), rename)?;
        if let Place::Taken(old) = &place {
            old.check(outputs.places.files).map_err(|stay| self.leave(&old.name, stay))?;
        }
        Ok(place)
    }

    /// Opens an output. Any file in its place is compared with it, and `deliver` decides on that.
    pub fn create(
        &self,
        outputs: &Outputs,
        rename: impl FnOnce(&Path) -> PathBuf,
    ) -> Result<Output> {
        match self.place(outputs, rename)? {
            Place::Open(output) => Ok(output),
            Place::Taken(old) => Output::against(&old)
                .map_err(|error| self.leave(&old.name, Stay::unreadable(error))),
        }
    }

    /// How the `old` output is replaced. If it is not, that is reported, and ends the work on it.
    pub fn decide(&self, outputs: &Outputs, old: &Existing, likeness: Likeness) -> Result<Naming> {
        old.rule(outputs.places.files, likeness).map_err(|stay| self.leave(&old.name, stay))
    }

    /// Reports why the output of that `name` stays, and returns the error that ends the work on it.
    pub fn leave(&self, name: &str, stay: Stay) -> Error {
        let kept = |reason: &str| {
            self.with_advice(format!("{name} was kept: {reason}"), &[Advice::MoveAside])
        };
        match stay {
            Stay::Exists => {
                return advised(anyhow!("it exists"), [Advice::ExistingOptions])
                    .context(cannot_write(name));
            }
            Stay::Skipped => self.send(Message::Skipped),
            Stay::Outdated => {
                let fault = format!("{name} was skipped, but is older than this input");
                self.warn(&self.with_advice(fault, &[Advice::UpdateInstead]));
                self.send(Message::Skipped);
            }
            Stay::Kept(reason) => {
                self.warn(&kept(reason));
                self.send(Message::Kept);
            }
            Stay::Blocks(reason) => self.post(News::Failure(kept(&reason))),
        }
        Error::msg(LeftAlone)
    }

    /// Has the reporter give a file its name, and then print `outcome` after the names, if there is one. A file
    /// that is `incomplete`, for that reason, takes the place of no other under `--update`.
    pub fn deliver(
        &self,
        outputs: &Outputs,
        written: Written,
        incomplete: Option<&'static str>,
        outcome: Option<String>,
    ) -> Result<()> {
        let Written { name, first_bytes, byte_len, mut file, old } = written;
        if let Some(old) = &old {
            let difference = incomplete.map_or(Likeness::Different, Likeness::Fuller);
            let naming = self.decide(
                outputs,
                old,
                if file.is_some() { difference } else { Likeness::Same },
            )?;
            file.iter_mut().for_each(|file| file.naming = naming);
        }
        if has_extension(Path::new(&name), &["wav"]) && !may_be_wav(&first_bytes) {
            let is_packed = claim(&self.item.path) == Some(Claim::Stream);
            let advice = is_packed.then_some(Advice::AudioAlone);
            let fault = format!("{name} is not a WAV file, despite its name");
            self.warn(&self.with_advice(fault, advice.as_slice()));
        }
        if let Some(file) = file {
            let line = outcome.map(|outcome| format!("{} -> {name}: {outcome}", self.name()));
            self.post(News::File(file.complete(name, byte_len).into(), line));
        }
        Ok(())
    }

    pub fn name(&self) -> String {
        self.item.name()
    }

    pub fn open(&mut self) -> Result<Input<'static>> {
        let Item { path, error, special, .. } = self.item;
        if let Some(error) = error {
            bail!("{error}");
        }
        if let Some(special) = special {
            bail!(OtherKind::new(special.reason()));
        }
        if is_dash(path) {
            ensure!(
                !io::stdin().is_terminal(),
                advised(anyhow!("it is a terminal"), [Advice::PipeIn])
            );
            return Ok(Input::pipe(self.bar.wrap_read(io::stdin())));
        }
        #[cfg(windows)]
        ensure!(self.item.was_found() || !is_pattern(path), "no file matches this pattern");
        ensure!(!path.is_dir(), advised(anyhow!("it is a folder"), [Advice::Recursive]));
        let file = File::open(path)?;
        let input = Input::file(self.bar.wrap_read(file.try_clone()?), file)?;
        self.attributes = input.attributes().cloned();
        Ok(input)
    }

    pub fn send(&self, message: Message) {
        self.post(News::Message(message));
    }

    fn post(&self, news: News) {
        self.reporter.send(Letter { job: self.number, news }).ok();
    }

    /// Prints a line on standard output.
    pub fn say(&self, line: String) {
        self.send(Message::Stdout(line + "\n"));
    }

    /// `message`, and then the `ways_out` of what it says.
    pub fn with_advice(&self, mut message: String, ways_out: &[Advice]) -> String {
        for (number, advice) in ways_out.iter().enumerate() {
            message += if number == 0 { "; " } else { "; or " };
            message += &sentence(advice, &self.item.path, self.destination.as_ref());
        }
        message
    }

    /// What `error` says, with any advice that it has.
    pub fn explain(&self, error: &Error) -> String {
        self.with_advice(format!("{error:#}"), advice::ways_out(error))
    }

    /// Prints a line about this input on standard error.
    pub fn note(&self, message: &str) {
        self.send(Message::Stderr(format!("bitpack: {}: {message}\n", self.name())));
    }

    pub fn warn(&self, message: &str) {
        self.note(&format!("{WARNING}warning:{WARNING:#} {message}"));
    }

    /// Warns if the file has less audio than its header promises. `fate` is what becomes of it.
    pub fn check_end(&self, cut_short: Option<CutShort>, fate: &str) {
        if let Some(CutShort { promised, held }) = cut_short {
            self.warn(&format!(
                "its header promises {promised} bytes of audio, but it holds only {held}, so it is cut short \
                 or unfinished; {fate}"
            ));
        }
    }

    /// Warns if bytes after the stated size of the audio may be more of it. `fate` is what becomes of them.
    pub fn check_length(&self, possible_audio: Option<u64>, fate: &str) {
        if let Some(bytes) = possible_audio {
            self.warn(&format!(
                "{bytes} bytes after the audio may be more audio, since the header's size is too small \
                 or the file has a second section; {fate}"
            ));
        }
    }
}
