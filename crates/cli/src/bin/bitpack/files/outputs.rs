//! Opens a run's outputs, each in its input's turn, and refuses those that would replace what they must not.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Error, Result, anyhow, ensure};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::refusal::OtherKind;
use same_file::Handle;

use super::claims::Claims;
use super::existing::Existing;
use super::identity::{is_dash, is_descriptor, is_same, is_windows_device, real_path, real_place};
use super::inputs::{InputFiles, Writer};
use super::names::{Claim, claim, family};
use super::output::{Output, Sink};
use super::places::Places;
use super::spelling::{ShortNames, looks_short};
use super::turns::Turns;
use super::unnamed::{Naming, Unnamed, cannot_write};
use super::walk::Item;
use super::{folders, usage};
use crate::terminal::args::Files;
use crate::terminal::escape::shown;

/// The place of an output, once its input has claimed it.
pub enum Place {
    /// Nothing is there, or `--force` replaces it.
    Open(Output),
    Taken(Box<Existing>),
}

pub struct Outputs<'a> {
    pub inputs: InputFiles<'a>,
    pub places: Places<'a>,
    pub claims: Claims<'a>,
    pub items: &'a [Item],
    pub writer: Writer,
    turns: Turns,
    /// For each item: whether it has turned out to be another kind of file than the command takes.
    is_other_kind: Vec<AtomicBool>,
    short_names: ShortNames,
}

impl<'a> Outputs<'a> {
    pub fn new(files: &'a Files, items: &'a [Item], writer: Writer) -> Self {
        let makes_several = writer == Writer::Extract;
        let folder = usage::output_folder(files, items, makes_several);
        Self {
            inputs: InputFiles::new(items, writer, folder),
            places: Places { files, folder },
            claims: Claims::default(),
            items,
            writer,
            turns: Turns::new(items.iter().map(|item| family(&item.path, makes_several))),
            is_other_kind: items.iter().map(|_| AtomicBool::new(false)).collect(),
            short_names: ShortNames::default(),
        }
    }

    /// Claims the place of an output of that `input`, in its turn. A file takes the input's `attributes`.
    pub fn place(
        &self,
        input: usize,
        attributes: Option<&Metadata>,
        rename: impl FnOnce(&Path) -> PathBuf,
    ) -> Result<Place> {
        self.turns.wait(input);
        let item = &self.items[input];
        if let Some(folder) = self.places.folder_of(item) {
            folders::create(&folder)
                .with_context(|| format!("cannot create {}", shown(&folder)))?;
        }
        let place = self.open(item, attributes, &self.places.path(item, rename));
        // Its rivals need not wait while it writes, unless it has more names to claim.
        if self.writer != Writer::Extract {
            self.turns.end(input);
        }
        place
    }

    /// Claims the file at `path` as the output of that `input`, if no earlier input has, and it `is_own`.
    pub fn adopt(&self, input: usize, path: &Path, is_own: impl FnOnce() -> bool) -> Result<bool> {
        if is_dash(path) || !path.is_file() {
            return Ok(false);
        }
        self.turns.wait(input);
        let real = real_place(path);
        if self.claims.has(&real)? || !is_own() {
            return Ok(false);
        }
        self.claims.claim(&self.items[input], &real).map(|()| true)
    }

    /// Does the `work` on that `input`, unless it is only an old output that an earlier input may replace.
    /// Such a file must not be open: Windows would refuse to replace it, and exfat-fuse crashes.
    pub fn take_turn(&self, input: usize, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let item = &self.items[input];
        if item.was_found() && claim(&item.path) != Some(self.writer.reads()) {
            self.turns.wait(input);
        }
        let result = match self.inputs.is_old_output(input) {
            true => Err(OtherKind::new("it is the output of another input").into()),
            false => work(),
        };
        self.turns.end(input);
        let is_other_kind = result.as_ref().is_err_and(|error| OtherKind::of(error).is_some());
        self.is_other_kind[input].store(is_other_kind, Relaxed);
        result
    }

    /// After the run: the items that have an output, or would have had one if they had not failed.
    pub fn owners(&self) -> impl Iterator<Item = &'a Item> {
        let items = self.items.iter().zip(&self.is_other_kind);
        items.filter(|(_, is_other_kind)| !is_other_kind.load(Relaxed)).map(|(item, _)| item)
    }

    fn open(&self, item: &'a Item, attributes: Option<&Metadata>, path: &Path) -> Result<Place> {
        let is_stdout = || path.is_file() && is_same(path, Handle::stdout());
        let real = real_place(path);
        if is_dash(path) || is_descriptor(&real) && is_stdout() {
            ensure!(!io::stdout().is_terminal(), to_terminal());
            let appends_to_input = item.path.is_file()
                && (is_same(&item.path, Handle::stdout())
                    || self.inputs.has(&real_path("/dev/stdout".as_ref()))?);
            ensure!(!appends_to_input, "standard output is the input itself");
            let sink = Sink::Stdout(io::stdout());
            return Ok(Place::Open(Output::new("standard output".into(), sink)));
        }
        self.open_file(item, attributes, path, real).with_context(|| cannot_write(&shown(path)))
    }

    fn open_file(
        &self,
        item: &'a Item,
        input: Option<&Metadata>,
        path: &Path,
        real: PathBuf,
    ) -> Result<Place> {
        let (files, is_named, name) = (self.places.files, self.places.are_named(item), shown(path));
        let refusal = |cause: &'static str| advised(anyhow!(cause), [Advice::OwnRun]);
        ensure!(
            !is_named || !is_windows_device(path),
            refusal("Windows keeps that name for a device")
        );
        let is_special = is_windows_device(path) || path.metadata().is_ok_and(|it| !it.is_file());
        // Opening a pipe can wait for ever, so it is done only if -o names one, and no option says otherwise.
        let is_wanted =
            !(is_named || files.update || files.skip_existing || files.force && path.is_symlink());
        let is_written_through =
            is_descriptor(&real) || is_windows_device(path) || is_special && is_wanted;
        if !is_written_through {
            // First, so that nothing below opens a file that an earlier input is about to replace.
            self.claims.claim(item, &real)?;
        }
        if !is_special {
            let is_own_input = is_same(&item.path, Handle::from_path(path));
            ensure!(!is_own_input && self.inputs.give_way(&real)?, an_input());
        }
        if is_written_through {
            let file = File::options().write(true).append(!is_special).open(path)?;
            ensure!(!file.is_terminal(), to_terminal());
            return Ok(Place::Open(Output::new(name, Sink::Device(file))));
        }
        let (old, input) = (real.symlink_metadata().ok(), input.cloned());
        let is_short = old.is_some() && is_named && self.short_names.is_one(&real)?;
        ensure!(!is_short, refusal("that is the short (8.3) name of another file on this disk"));
        let naming = match old {
            Some(attributes) if files.update || !files.force => {
                let is_packed = self.writer.reads() == Claim::Audio;
                return Ok(Place::Taken(
                    Existing { name, real, attributes, input, is_packed }.into(),
                ));
            }
            Some(_) => Naming::Replace,
            // By then, a short name that is free now may be another output's.
            None => Naming::New { is_forced: files.force && !looks_short(&real) },
        };
        Ok(Place::Open(Output::new(name, Sink::File(Unnamed::new(real, naming, input)?))))
    }
}

pub fn an_input() -> Error {
    advised(anyhow!("it is an input, which is never replaced"), [Advice::OtherOutput])
}

fn to_terminal() -> Error {
    advised(anyhow!("binary output would go to a terminal"), [Advice::Redirect])
}
