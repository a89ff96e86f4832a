//! Decides where each output goes, and refuses to replace what it must not.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use bitpack_cli::input::Input;
use bitpack_cli::kinds::Layout;
use bitpack_cli::song::is_song;
use bitpack_core::chunked::Header;
use same_file::Handle;

use crate::files::backlog::with_room;
use crate::files::identity::{
    is_dash, is_descriptor, is_same, is_windows_device, real_path, real_place,
};
use crate::files::names::{self, Claim, claim};
use crate::files::output::{Output, Sink};
use crate::files::turns::Turns;
use crate::files::unnamed::Unnamed;
use crate::files::walk::Item;
use crate::terminal::args::Files;
use crate::terminal::escape::shown;
use crate::terminal::usage;

const AN_INPUT: &str = "it is an input, which is never replaced; choose another name with -o";
const TERMINAL: &str = "binary output would go to a terminal; redirect it, or name a file with -o";

/// A command that writes files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Pack,
    PackClassic { keep_name: bool, is_raw: bool },
    Unpack,
    Extract,
}

impl Writer {
    /// The kind of file that it takes.
    pub fn reads(self) -> Claim {
        match self {
            Self::Pack | Self::PackClassic { .. } => Claim::Audio,
            Self::Unpack => Claim::Stream,
            Self::Extract => Claim::Song,
        }
    }
}

/// The error for an output that `--skip-existing` leaves alone.
#[derive(Debug)]
pub struct Skipped;

impl fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("it exists")
    }
}

/// Where one run's outputs go.
pub struct Outputs<'a> {
    files: &'a Files,
    items: &'a [Item],
    turns: Turns,
    writer: Writer,
    folder: Option<&'a Path>,
    /// The real paths of the inputs that were named, and of those that are links.
    named: HashSet<PathBuf>,
    /// The real paths of the files that were found in folders. Some may be outputs of an earlier run.
    found: HashSet<&'a Path>,
    /// A classic stream has no mark, so under `--raw` it could be taken for samples. These are the places
    /// where found files' streams go, each with that file.
    classic_streams: HashMap<PathBuf, &'a Path>,
    /// The real paths of the outputs so far.
    claimed: Mutex<HashSet<PathBuf>>,
    met_collision: AtomicBool,
    lost_case: AtomicBool,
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
        if is_several && files.output.is_some() && folder.is_none() {
            usage::error(
                "with several outputs, -o must be a folder; end its name with / to create it",
            );
        }
        if items.iter().any(|item| is_dash(&item.path)) && (is_several || folder.is_some()) {
            usage::error(match makes_several {
                true => "standard input has no name to give its waves; name a file",
                false => "standard input has no name: give it alone, and -o a file if any",
            });
        }
        let named = items.iter().filter(|item| !item.was_found());
        let named = named.flat_map(|item| [real_path(&item.path), real_place(&item.path)]);
        Self {
            files,
            items,
            turns: Turns::new(items.iter().map(|item| names::family(&item.path))),
            writer,
            folder,
            named: named.collect(),
            found: items.iter().filter_map(|item| item.real_path.as_deref()).collect(),
            classic_streams: match writer {
                Writer::PackClassic { keep_name, is_raw: true } => {
                    classic_streams(items, folder, keep_name)
                }
                _ => HashMap::new(),
            },
            claimed: Mutex::default(),
            met_collision: AtomicBool::new(false),
            lost_case: AtomicBool::new(false),
        }
    }

    /// Whether the found file at `real` may be what an earlier run wrote. The job that would write it
    /// again finds out, in `check_old_stream`.
    pub fn may_be_old_stream(&self, real: &Path) -> bool {
        self.found.contains(real)
            && self
                .classic_streams
                .get(real)
                .is_some_and(|source| !self.is_input(real) && !self.may_be_old_stream(source))
    }

    /// Such a file is the user's own samples, unless it is just the `stream` that goes to `path`.
    pub fn check_old_stream(&self, path: &Path, stream: &[u8]) -> Result<()> {
        let is_the_stream = || {
            path.metadata().is_ok_and(|file| file.len() == stream.len() as u64)
                && fs::read(path).is_ok_and(|old| old == stream)
        };
        let is_safe = !self.may_be_old_stream(&real_place(path)) || is_the_stream();
        ensure!(is_safe, "cannot write {}: {AN_INPUT}", shown(path));
        Ok(())
    }

    /// A found file is opened only when an output would replace it. It is an input if it may be work
    /// for this command, and otherwise --force may replace it.
    fn is_input(&self, real: &Path) -> bool {
        let may_be_work = || -> io::Result<bool> {
            let file = File::open(real)?;
            let mut input = Input::file(file.try_clone()?, file)?;
            let start = input.peek(Header::MAX_BYTES)?;
            Ok(match self.writer {
                Writer::Pack => Header::parse(start).is_err(),
                Writer::PackClassic { .. } => Layout::find(&mut input).is_ok(),
                Writer::Unpack => start.starts_with(b"bpk") || claim(real) == Some(Claim::Stream),
                Writer::Extract => is_song(start),
            })
        };
        self.named.contains(real) || self.found.contains(real) && may_be_work().unwrap_or(true)
    }

    pub fn note_lost_case(&self) {
        self.lost_case.store(true, Relaxed);
    }

    /// What went amiss with names in this run, of what `pack --keep-name` avoids.
    pub fn name_troubles(&self) -> Option<&'static str> {
        match (self.lost_case.load(Relaxed), self.met_collision.load(Relaxed)) {
            (false, false) => None,
            (true, false) => Some("a name such as kick.WAV will come back as kick.wav"),
            (false, true) => Some("two inputs had the same output"),
            (true, true) => Some(
                "two inputs had the same output, and a name such as kick.WAV will come back as kick.wav",
            ),
        }
    }

    /// Whether outputs are named after their inputs.
    pub fn are_named(&self, item: &Item) -> bool {
        self.folder.is_some() || self.files.output.is_none() && !is_dash(&item.path)
    }

    /// Where an output of `item` goes. Unless -o names it, `rename` does, from the input's path.
    pub fn path(&self, item: &Item, rename: impl FnOnce(&Path) -> PathBuf) -> Result<PathBuf> {
        Ok(match (self.folder, &self.files.output) {
            (Some(folder), _) => {
                let folder = folder.join(item.branch.as_deref().unwrap_or(Path::new("")));
                with_room(|| fs::create_dir_all(&folder))
                    .with_context(|| format!("cannot create {}", shown(&folder)))?;
                folder.join(rename(&item.path).file_name().unwrap_or_default())
            }
            (None, Some(path)) => path.clone(),
            (None, None) if is_dash(&item.path) => item.path.clone(),
            (None, None) => rename(&item.path),
        })
    }

    /// Opens an output of that `input`, in its turn. A file takes the input's `attributes`.
    pub fn create(
        &self,
        input: usize,
        attributes: Option<&Metadata>,
        rename: impl FnOnce(&Path) -> PathBuf,
    ) -> Result<Output> {
        self.turns.wait(input);
        let item = &self.items[input];
        let output = self.open(item, attributes, &self.path(item, rename)?);
        // Its rivals need not wait while it writes, unless it has more names to claim.
        if self.writer != Writer::Extract {
            self.end_turn(input);
        }
        output
    }

    /// That `input` will create nothing more.
    pub fn end_turn(&self, input: usize) {
        self.turns.end(input);
    }

    fn open(&self, item: &Item, attributes: Option<&Metadata>, path: &Path) -> Result<Output> {
        let is_stdout = || path.is_file() && is_same(path, Handle::stdout());
        let real = real_place(path);
        if is_dash(path) || is_descriptor(&real) && is_stdout() {
            ensure!(!io::stdout().is_terminal(), TERMINAL);
            let appends_to_input = item.path.is_file() && is_same(&item.path, Handle::stdout());
            ensure!(!appends_to_input, "standard output is the input itself");
            return Ok(Output::new("standard output".into(), Sink::Stdout(io::stdout())));
        }
        let sink = self.sink(item, attributes, path, real);
        Ok(Output::new(shown(path), sink.with_context(|| format!("cannot write {}", shown(path)))?))
    }

    fn sink(
        &self,
        item: &Item,
        attributes: Option<&Metadata>,
        path: &Path,
        real: PathBuf,
    ) -> Result<Sink> {
        let is_special =
            is_windows_device(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file());
        if !is_special && (self.is_input(&real) || is_same(&item.path, Handle::from_path(path))) {
            bail!(AN_INPUT);
        }
        let replaces_link = self.files.force && path.is_symlink();
        if is_descriptor(&real) || is_special && !replaces_link {
            // A device or a pipe is written to, not replaced.
            let file = File::options().write(true).append(!is_special).open(path)?;
            ensure!(!file.is_terminal(), TERMINAL);
            return Ok(Sink::Device(file));
        }
        let is_first =
            self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(real.clone());
        self.met_collision.fetch_or(!is_first, Relaxed);
        ensure!(is_first, "an earlier input has the same output; give this one its own run and -o");
        if !self.files.force && real.symlink_metadata().is_ok() {
            ensure!(!self.files.skip_existing, Skipped);
            bail!("it exists; --force replaces it, and --skip-existing leaves it");
        }
        Ok(Sink::File(Unnamed::new(real, self.files.force, attributes.cloned())?.into()))
    }
}

/// The real paths of the classic streams of the files that were found, under `folder` if there is one.
fn classic_streams<'a>(
    items: &'a [Item],
    folder: Option<&Path>,
    keep_name: bool,
) -> HashMap<PathBuf, &'a Path> {
    let folder = folder.map(real_path);
    let stream = |item: &'a Item| {
        let source = item.real_path.as_deref()?;
        let beside = names::packed(source, keep_name, ".bin");
        let Some(folder) = &folder else { return Some((beside, source)) };
        Some((folder.join(item.branch.as_ref()?).join(beside.file_name()?), source))
    };
    items.iter().filter_map(stream).collect()
}
