//! Decides where each output goes, and refuses to replace what it must not.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use bitpack_cli::refusal::OtherKind;
use same_file::Handle;

use super::existing::{Age, Existing, Place};
use super::folders;
use super::identity::{
    is_dash, is_descriptor, is_device, is_same, is_windows_device, real_path, real_place,
};
use super::inputs::{InputFiles, Writer};
use super::names::{claim, family, with};
use super::output::{Output, Sink, cannot_write};
use super::spelling::{PathMap, ShortNames, fold, looks_short};
use super::turns::Turns;
use super::unnamed::Unnamed;
use super::walk::Item;
use crate::terminal::args::Files;
use crate::terminal::escape::{quoted, shown};
use crate::terminal::usage;

pub const AN_INPUT: &str =
    "it is an input, which is never replaced; use -o to write somewhere else";
const OWN_RUN: &str = "run bitpack on this file alone, without -r, and name its output with -o";
const TERMINAL: &str = "binary output would go to a terminal; redirect it, or name a file with -o";

/// Where an output would go, for advice to name.
pub struct Destination {
    /// The options that put it there. Each follows a space.
    pub options: String,
    paths: Vec<PathBuf>,
}

impl Destination {
    /// Whether writing there would replace nothing.
    pub fn is_free(&self) -> bool {
        let is_free =
            |path: &PathBuf| is_dash(path) || is_device(path) || path.symlink_metadata().is_err();
        self.paths.iter().all(is_free)
    }
}

/// Where one run's outputs go.
pub struct Outputs<'a> {
    pub inputs: InputFiles<'a>,
    pub files: &'a Files,
    pub items: &'a [Item],
    pub writer: Writer,
    /// The one that -o names, if it names one.
    pub folder: Option<&'a Path>,
    turns: Turns,
    /// The outputs so far, each with its input.
    claimed: Mutex<PathMap<&'a Item>>,
    /// For each item: whether it has turned out to be another kind of file than the command takes.
    is_other_kind: Vec<AtomicBool>,
    short_names: ShortNames,
    met_collision: AtomicBool,
}

impl<'a> Outputs<'a> {
    pub fn new(files: &'a Files, items: &'a [Item], writer: Writer) -> Self {
        let makes_several = writer == Writer::Extract;
        let needs_folder = makes_several || files.inputs.recursive;
        let folder = files.output.as_deref().filter(|path| {
            !is_dash(path)
                && (needs_folder
                    || path.is_dir()
                    || path.to_string_lossy().ends_with(path::is_separator))
        });
        let is_several = needs_folder || items.len() > 1;
        if is_several && files.output.as_deref().is_some_and(is_device) {
            usage::error("with several outputs, -o must be a folder, and that is a device");
        }
        if is_several && files.output.is_some() && folder.is_none() {
            usage::error(
                "with several outputs, -o must be a folder; to create one, give a new name that ends with /",
            );
        }
        if items.iter().any(|item| is_dash(&item.path)) && (is_several || folder.is_some()) {
            usage::error(match makes_several {
                true => {
                    "the waves are named after their song, so give a file and not standard input"
                }
                false => {
                    "standard input must be the only input, without -r, and -o must then name a file, not a folder"
                }
            });
        }
        Self {
            inputs: InputFiles::new(items, writer, folder),
            files,
            items,
            writer,
            folder,
            turns: Turns::new(items.iter().map(|item| family(&item.path, makes_several))),
            claimed: Mutex::default(),
            is_other_kind: items.iter().map(|_| AtomicBool::new(false)).collect(),
            short_names: ShortNames::default(),
            met_collision: AtomicBool::new(false),
        }
    }

    /// Whether two inputs had the same output, as they would not under `pack --keep-name`.
    pub fn met_collision(&self) -> bool {
        self.met_collision.load(Relaxed)
    }

    /// Whether outputs are named after their inputs.
    pub fn are_named(&self, item: &Item) -> bool {
        self.folder.is_some() || self.files.output.is_none() && !is_dash(&item.path)
    }

    /// The folder under -o for the outputs of `item`.
    fn folder_of(&self, item: &Item) -> Option<PathBuf> {
        self.folder.map(|top| top.join(item.branch.as_deref().unwrap_or(Path::new(""))))
    }

    /// Where an output of `item` goes. Unless -o names it, `rename` does, from the input's path.
    pub fn path(&self, item: &Item, rename: impl FnOnce(&Path) -> PathBuf) -> PathBuf {
        match (self.folder_of(item), &self.files.output) {
            (Some(folder), _) => folder.join(rename(&item.path).file_name().unwrap_or_default()),
            (None, Some(path)) => path.clone(),
            (None, None) if is_dash(&item.path) => item.path.clone(),
            (None, None) => rename(&item.path),
        }
    }

    /// Where a run on `item` alone would write, if it is to write where this one does. Any of `renames` may
    /// name its output.
    pub fn destination(&self, item: &Item, renames: &[&dyn Fn(&Path) -> PathBuf]) -> Destination {
        let with_one_slash = |folder: PathBuf| with(folder.iter().collect(), "/");
        let output = self.folder_of(item).map(with_one_slash).or(self.files.output.clone());
        Destination {
            options: output.map_or(String::new(), |path| format!(" -o {}", quoted(&path))),
            paths: renames.iter().map(|rename| self.path(item, rename)).collect(),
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
        if let Some(folder) = self.folder_of(item) {
            folders::create(&folder)
                .with_context(|| format!("cannot create {}", shown(&folder)))?;
        }
        let place = self.open(item, attributes, &self.path(item, rename));
        // Its rivals need not wait while it writes, unless it has more names to claim.
        if self.writer != Writer::Extract {
            self.turns.end(input);
        }
        place
    }

    /// Claims the file in the place of the output of that `input`, if no earlier input has, and it `is_own`.
    pub fn adopt(
        &self,
        input: usize,
        rename: impl FnOnce(&Path) -> PathBuf,
        is_own: impl FnOnce(&Path) -> bool,
    ) -> Result<bool> {
        let item = &self.items[input];
        let path = self.path(item, rename);
        if is_dash(&path) || !path.is_file() {
            return Ok(false);
        }
        self.turns.wait(input);
        let real = real_place(&path);
        if self.claimed().has(&real)? || !is_own(&path) {
            return Ok(false);
        }
        self.claim(item, &real).map(|()| true)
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
            ensure!(!io::stdout().is_terminal(), TERMINAL);
            let appends_to_input = item.path.is_file()
                && (is_same(&item.path, Handle::stdout())
                    || self.inputs.has(&real_path("/dev/stdout".as_ref()))?);
            ensure!(!appends_to_input, "standard output is the input itself");
            return Ok(Place::Open(Output::new(
                "standard output".into(),
                Sink::Stdout(io::stdout()),
            )));
        }
        self.open_file(item, attributes, path, real).with_context(|| cannot_write(path))
    }

    fn open_file(
        &self,
        item: &'a Item,
        attributes: Option<&Metadata>,
        path: &Path,
        real: PathBuf,
    ) -> Result<Place> {
        if self.are_named(item) && is_windows_device(path) {
            bail!("Windows keeps that name for a device; {OWN_RUN}");
        }
        let is_special = is_windows_device(path) || path.metadata().is_ok_and(|it| !it.is_file());
        let is_written_through =
            is_descriptor(&real) || is_special && !(self.files.force && path.is_symlink());
        if !is_written_through {
            // First, so that nothing below opens a file that an earlier input is about to replace.
            self.claim(item, &real)?;
        }
        if !is_special {
            let is_own_input = is_same(&item.path, Handle::from_path(path));
            ensure!(!is_own_input && self.inputs.give_way(&real)?, AN_INPUT);
        }
        if is_written_through {
            let file = File::options().write(true).append(!is_special).open(path)?;
            ensure!(!file.is_terminal(), TERMINAL);
            return Ok(Place::Open(Output::new(shown(path), Sink::Device(file))));
        }
        let exists = real.symlink_metadata().is_ok();
        if exists && self.are_named(item) && self.short_names.is_one(&real)? {
            bail!("that is the short (8.3) name of another file on this disk; {OWN_RUN}");
        }
        if exists && !self.files.force {
            let age = Age::of(&real, attributes);
            return Ok(Place::Taken(Existing { path: path.into(), real, age }));
        }
        // By then, a short name that is free now may be another output's.
        let replaces = exists || self.files.force && !looks_short(&real);
        let file = Unnamed::new(real, replaces, attributes.cloned())?;
        Ok(Place::Open(Output::new(shown(path), Sink::File(file.into()))))
    }

    fn claimed(&self) -> MutexGuard<'_, PathMap<&'a Item>> {
        self.claimed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes `real` the output of `item`, unless an earlier input has it under any spelling.
    fn claim(&self, item: &'a Item, real: &Path) -> Result<()> {
        let mut claimed = self.claimed();
        if let Some((taken, earlier)) = claimed.find(real)?.first() {
            let name = |item: &Item| item.path.file_name().map(|name| fold(name.as_ref()));
            self.met_collision.fetch_or(name(item) != name(earlier), Relaxed);
            let reason = if taken == real {
                ""
            } else {
                ", since this disk does not tell the two names apart"
            };
            bail!("an earlier input, {}, has the same output{reason}; {OWN_RUN}", earlier.name());
        }
        claimed.insert(real.into(), item);
        Ok(())
    }
}
