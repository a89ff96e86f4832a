//! The work on one input.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use anyhow::{Result, bail, ensure};
use bitpack_cli::advice::{self, Advice};
use bitpack_cli::input::Input;
use bitpack_cli::kinds::may_be_wav;
use bitpack_cli::packing::audio::CutShort;
use bitpack_cli::refusal::OtherKind;
use indicatif::ProgressBar;

use crate::files::existing::{Age, LeftAlone, Place};
use crate::files::identity::is_dash;
use crate::files::names::{Claim, claim, has_extension};
use crate::files::output::{Output, Written};
use crate::files::places::{Destination, Outputs};
use crate::files::walk::Item;
use crate::reporter::{Letter, News};
use crate::terminal::args::Files;
use crate::terminal::console::{Message, Sizes, WARNING};
use crate::terminal::escape::shown;
#[cfg(windows)]
use crate::terminal::wildcards::is_pattern;
use crate::wording::sentence;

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

    /// Opens an output, unless one exists that is to stay, which goes by dates alone. Unless -o names it,
    /// `rename` does, from the input's path.
    pub fn create(
        &self,
        outputs: &Outputs,
        rename: impl FnOnce(&Path) -> PathBuf,
    ) -> Result<Output> {
        let old = match outputs.place(self.number, self.attributes.as_ref(), rename)? {
            Place::Open(output) => return Ok(output),
            Place::Taken(old) => old,
        };
        let (Files { update, skip_existing, .. }, name) = (outputs.files, shown(&old.path));
        ensure!(
            *update || *skip_existing,
            "cannot write {name}: it exists; --force replaces it, --update does so if it is out of date, \
             and --skip-existing leaves it alone"
        );
        match old.age {
            Age::Older if *update => return old.replace(self.attributes.clone()),
            Age::Older => self.warn(&format!(
                "{name} was skipped, but is older than this input; to replace it, run again with --update \
                 in place of --skip-existing"
            )),
            _ => {}
        }
        Err(self.skip())
    }

    /// Counts an output as skipped, and returns the error that ends the work on it.
    pub fn skip(&self) -> anyhow::Error {
        self.send(Message::Skipped);
        LeftAlone.into()
    }

    /// Has the reporter give a file its name, and then print `outcome` after the names, if there is one.
    pub fn deliver(&self, written: Written, outcome: Option<String>) {
        let Written { name, first_bytes, byte_len, file } = written;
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
            ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe a file in, or name one");
            return Ok(Input::pipe(self.bar.wrap_read(io::stdin())));
        }
        #[cfg(windows)]
        ensure!(self.item.was_found() || !is_pattern(path), "no file matches this pattern");
        ensure!(!path.is_dir(), "it is a folder; -r takes the files in it");
        let file = File::open(path)?;
        self.attributes = Some(file.metadata()?).filter(Metadata::is_file);
        Ok(Input::file(self.bar.wrap_read(file.try_clone()?), file)?)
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
    pub fn explain(&self, error: &anyhow::Error) -> String {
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
                 or still being written; {fate}"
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
