//! Decides where each output goes, and refuses to replace what it must not.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use bitpack_cli::song::is_song;
use bitpack_core::chunked::Header;
use same_file::Handle;

use crate::files::output::{Output, Sink};
use crate::files::walk::{Item, is_dash};
use crate::terminal::args::Files;
use crate::terminal::escape::shown;
use crate::terminal::usage;

const TERMINAL: &str = "binary output would go to a terminal; redirect it, or name a file with -o";

/// A command that writes files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Pack,
    Unpack,
    Extract,
}

impl Writer {
    /// Whether the file at `path` may be work for it, going by its first bytes.
    fn may_take(self, path: &Path) -> bool {
        let mut start = Vec::new();
        File::open(path)
            .and_then(|file| file.take(Header::MAX_BYTES as u64).read_to_end(&mut start))
            .ok();
        match self {
            Self::Pack => Header::parse(&start).is_err(),
            Self::Unpack => start.starts_with(b"bpk"),
            Self::Extract => is_song(&start),
        }
    }
}

/// Where one run's outputs go.
pub struct Outputs<'a> {
    files: &'a Files,
    folder: Option<&'a Path>,
    /// The real paths of the inputs, and of those that are links.
    inputs: HashSet<PathBuf>,
    /// The real paths of the outputs so far.
    claimed: Mutex<HashSet<PathBuf>>,
}

impl<'a> Outputs<'a> {
    pub fn new(files: &'a Files, items: &[Item], writer: Writer) -> Self {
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
        // A file that was found in a folder may be an old output, which --force is there to replace.
        let is_input = |item: &&Item| item.branch.is_none() || writer.may_take(&item.path);
        let real_paths = |item: &Item| [item.path.canonicalize(), real_place(&item.path)];
        let inputs = items.iter().filter(is_input).flat_map(real_paths).flatten().collect();
        Self { files, folder, inputs, claimed: Mutex::default() }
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
                fs::create_dir_all(&folder)
                    .with_context(|| format!("cannot create {}", shown(&folder)))?;
                folder.join(rename(&item.path).file_name().unwrap_or_default())
            }
            (None, Some(path)) => path.clone(),
            (None, None) if is_dash(&item.path) => item.path.clone(),
            (None, None) => rename(&item.path),
        })
    }

    /// Opens the output of `item` at `path`. A file takes the input's `attributes`.
    pub fn open(&self, item: &Item, attributes: Option<&Metadata>, path: &Path) -> Result<Output> {
        let is_stdout = || path.is_file() && is_same(path, Handle::stdout());
        if is_dash(path) || is_descriptor(path) && is_stdout() {
            ensure!(!io::stdout().is_terminal(), TERMINAL);
            let appends_to_input = item.path.is_file() && is_same(&item.path, Handle::stdout());
            ensure!(!appends_to_input, "standard output is the input itself");
            return Ok(Output::new("standard output".into(), Sink::Stdout(io::stdout())));
        }
        let sink = self.sink(item, attributes, path);
        Ok(Output::new(shown(path), sink.with_context(|| format!("cannot write {}", shown(path)))?))
    }

    fn sink(&self, item: &Item, attributes: Option<&Metadata>, path: &Path) -> Result<Sink> {
        let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
        let real = real_place(path)?;
        if !is_special
            && (self.inputs.contains(&real) || is_same(&item.path, Handle::from_path(path)))
        {
            bail!("it is an input, which is never replaced; choose another name with -o");
        }
        let replaces_link = self.files.force && path.is_symlink();
        if is_descriptor(path) || is_special && !replaces_link {
            // A device or a pipe is written to, not replaced.
            let file = File::options().write(true).append(!is_special).open(path)?;
            ensure!(!file.is_terminal(), TERMINAL);
            return Ok(Sink::Device(file));
        }
        let is_first =
            self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(real.clone());
        ensure!(is_first, "another input has the same output; give this one its own run and -o");
        ensure!(
            self.files.force || real.symlink_metadata().is_err(),
            "it exists; --force replaces it"
        );
        Ok(Sink::file(real, self.files.force, attributes.cloned())?)
    }
}

/// `path` with the links in its folder resolved, but not a link that it is itself.
fn real_place(path: &Path) -> io::Result<PathBuf> {
    let path = path::absolute(path)?;
    Ok(path.parent().unwrap_or(&path).canonicalize()?.join(path.file_name().unwrap_or_default()))
}

/// Whether `path` is the system's name for a file that is already open, as `/dev/stdout` is.
fn is_descriptor(path: &Path) -> bool {
    let Ok(real) = real_place(path) else { return false };
    let folder = real.parent().unwrap_or(&real);
    path.exists()
        && (folder == Path::new("/dev")
            || folder == Path::new("/dev/fd")
            || folder.starts_with("/proc"))
}

/// Whether `other` is the file that `input` reads, under any name.
fn is_same(input: &Path, other: io::Result<Handle>) -> bool {
    let Ok(other) = other else { return false };
    match input {
        _ if is_dash(input) => Handle::stdin().is_ok_and(|input| input == other),
        // Opening a named pipe again would block.
        _ => input.is_file() && Handle::from_path(input).is_ok_and(|input| input == other),
    }
}
