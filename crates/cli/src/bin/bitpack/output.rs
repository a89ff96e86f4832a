//! Names the outputs, and makes each appear whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use tempfile::TempPath;

use crate::args::Files;
use crate::jobs::is_dash;
use crate::{interrupt, usage_error};

const TERMINAL: &str = "binary output would go to a terminal; redirect it, or name a file with -o";

/// Where one run's outputs go.
pub struct Outputs<'a> {
    files: &'a Files,
    folder: Option<&'a Path>,
    /// The real paths of the inputs.
    inputs: HashSet<PathBuf>,
    /// The real paths of the outputs so far.
    claimed: Mutex<HashSet<PathBuf>>,
}

impl<'a> Outputs<'a> {
    pub fn new(files: &'a Files) -> Self {
        let folder = files.output.as_deref().filter(|path| {
            !is_dash(path)
                && (path.is_dir() || path.to_string_lossy().ends_with(path::is_separator))
        });
        if files.inputs.len() > 1 && files.output.is_some() && folder.is_none() {
            usage_error(
                "with several inputs, -o must be a folder; end its name with / to create it",
            );
        }
        if files.inputs.iter().any(|path| is_dash(path))
            && (files.inputs.len() > 1 || folder.is_some())
        {
            usage_error("standard input has no name: give it alone, and -o a file if any");
        }
        let inputs = files.inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
        Self { files, folder, inputs, claimed: Mutex::default() }
    }

    /// Opens the output for `input`. Unless -o names it, `rename` does, from the input's path.
    pub fn create(&self, input: &Path, rename: impl FnOnce(&Path) -> PathBuf) -> Result<Output> {
        let path = match (self.folder, &self.files.output) {
            (Some(folder), _) => {
                fs::create_dir_all(folder)
                    .with_context(|| format!("cannot create {}", folder.display()))?;
                folder.join(rename(input).file_name().unwrap_or_default())
            }
            (None, Some(path)) => path.clone(),
            (None, None) if is_dash(input) => input.into(),
            (None, None) => rename(input),
        };
        if is_dash(&path) {
            ensure!(!io::stdout().is_terminal(), TERMINAL);
            let appends_to_input = input.is_file() && is_same(input, Handle::stdout());
            ensure!(!appends_to_input, "standard output is the input itself");
            return Ok(Output::new("standard output".into(), Sink::Stdout(io::stdout())));
        }
        let name = path.display().to_string();
        let sink = self.open(input, &path).with_context(|| format!("cannot write {name}"))?;
        Ok(Output::new(name, sink))
    }

    fn open(&self, input: &Path, path: &Path) -> Result<Sink> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            // A device or a pipe is written to, not replaced.
            let file = File::options().write(true).open(path)?;
            ensure!(!file.is_terminal(), TERMINAL);
            return Ok(Sink::Device(file));
        }
        let real = match path.canonicalize() {
            Ok(real) => real,
            Err(_) => folder_of(&path::absolute(path)?)
                .canonicalize()?
                .join(path.file_name().unwrap_or_default()),
        };
        if self.inputs.contains(&real) || is_same(input, Handle::from_path(path)) {
            bail!("it is an input, which is never replaced; choose another name with -o");
        }
        let is_first =
            self.claimed.lock().unwrap_or_else(PoisonError::into_inner).insert(real.clone());
        ensure!(is_first, "another input has the same output; give this one its own run and -o");
        ensure!(
            self.files.force || real.symlink_metadata().is_err(),
            "it exists; --force replaces it"
        );

        let mut builder = tempfile::Builder::new();
        builder.prefix(".bitpack-");
        let mut unfinished = interrupt::unfinished();
        // Opened by us, so that it gets the permissions of any new file.
        let (file, temporary) =
            builder.make_in(folder_of(&real), |path| File::create_new(path))?.into_parts();
        unfinished.push(temporary.to_path_buf());
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).ok();
        }
        Ok(Sink::File { file, temporary, real, force: self.files.force })
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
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

enum Sink {
    Stdout(io::Stdout),
    Device(File),
    /// Dropping `temporary` removes it.
    File {
        file: File,
        temporary: TempPath,
        real: PathBuf,
        force: bool,
    },
}

impl Sink {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(out) => out,
            Self::Device(file) | Self::File { file, .. } => file,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// An output that is being written.
pub struct Output {
    name: String,
    sink: BufWriter<Sink>,
    byte_len: u64,
}

/// An output that is complete.
pub struct Written {
    pub name: String,
    pub byte_len: u64,
    /// If not, standard output may be carrying it, and must get nothing else.
    pub is_file: bool,
}

impl Output {
    fn new(name: String, sink: Sink) -> Self {
        Self { name, sink: BufWriter::new(sink), byte_len: 0 }
    }

    /// Gives a file its name, with `start` over its first bytes. Other outputs are only flushed.
    pub fn finish(mut self, start: &[u8]) -> Result<Written> {
        self.flush()?;
        let Self { name, sink, byte_len } = self;
        let Sink::File { mut file, temporary, real, force } = sink.into_parts().0 else {
            return Ok(Written { name, byte_len, is_file: false });
        };
        let persist = || -> io::Result<()> {
            file.rewind()?;
            file.write_all(start)?;
            file.sync_all()?;
            // Ctrl-C also ends whatever feeds a pipe, which would pass for the end of the audio.
            interrupt::obey();
            let mut unfinished = interrupt::unfinished();
            unfinished.retain(|path| *path != *temporary);
            Ok(if force { temporary.persist(real) } else { temporary.persist_noclobber(real) }?)
        };
        persist().map_err(|error| naming(&name, &error))?;
        Ok(Written { name, byte_len, is_file: true })
    }
}

fn naming(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.sink.write(bytes).map_err(|error| naming(&self.name, &error))?;
        self.byte_len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(|error| naming(&self.name, &error))
    }
}

/// `path` without its extension, if that is one of `extensions` in any letter case.
pub fn without(path: &Path, extensions: &[&str]) -> PathBuf {
    let known = path
        .extension()
        .is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)));
    if known { path.with_extension("") } else { path.into() }
}

/// `path` and one more extension.
pub fn with(path: PathBuf, extension: &str) -> PathBuf {
    let mut name = path.into_os_string();
    name.push(format!(".{extension}"));
    name.into()
}
