//! Which files are a run's inputs, and so are never replaced.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bitpack_cli::input::Input;
use bitpack_cli::kinds::Layout;
use bitpack_cli::refusal::OtherKind;
use bitpack_cli::song::is_song;
use bitpack_core::chunked::Header;

use super::identity::{is_dash, real_path, real_place};
use super::names::{self, Claim, claim};
use super::spelling::PathMap;
use super::walk::Item;

/// A command that writes files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    /// Under `--update` it mends a damaged output that lies beside its input, unless `--raw` makes samples of that.
    Pack {
        mends: bool,
    },
    PackClassic {
        keep_name: bool,
        is_raw: bool,
    },
    Unpack,
    Extract,
}

impl Writer {
    /// The kind of file that it takes.
    pub fn reads(self) -> Claim {
        match self {
            Self::Pack { .. } | Self::PackClassic { .. } => Claim::Audio,
            Self::Unpack => Claim::Stream,
            Self::Extract => Claim::Song,
        }
    }

    /// Whether the file at `real` may be work for it, by its first bytes.
    fn may_take(self, real: &Path) -> bool {
        let look = || -> io::Result<bool> {
            let mut input = Input::open(real)?;
            Ok(match self {
                Self::Pack { mends: false } => {
                    Header::parse(input.peek(Header::MAX_BYTES)?).is_err()
                }
                Self::PackClassic { .. } => Layout::find(&mut input).is_ok(),
                Self::Unpack if claim(real) == Some(Claim::Stream) => true,
                _ => contents(&mut input)? == self.reads(),
            })
        };
        look().unwrap_or(true)
    }
}

/// What a file holds, by its first bytes. Audio may be damaged, or in a format that the tool only recognises.
fn contents(input: &mut Input) -> io::Result<Claim> {
    let is_no_audio =
        |error| OtherKind::of(&error).is_some_and(|other| other.unread_format.is_none());
    Ok(match input.peek(Header::MAX_BYTES)? {
        start if start.starts_with(b"bpk") => Claim::Stream,
        start if is_song(start) => Claim::Song,
        _ => {
            if Layout::find(input).is_err_and(is_no_audio) {
                Claim::Other
            } else {
                Claim::Audio
            }
        }
    })
}

/// Whether a command that `reads` those kinds would have read what `path` leads to, had it been found as `name`.
pub fn would_read(reads: &[Claim], path: &Path, name: &Path) -> bool {
    let holds = || Input::open(path).and_then(|mut input| contents(&mut input)).ok();
    let is_read = |kind: Option<Claim>| kind.is_some_and(|kind| reads.contains(&kind));
    path.is_dir() || path.is_file() && (is_read(claim(name)) || is_read(holds()))
}

pub struct InputFiles<'a> {
    items: &'a [Item],
    writer: Writer,
    /// The number of each. A link is here twice: as itself, and as what it leads to.
    files: PathMap<usize>,
    /// For each: whether it was found in an output's place, and is no work for this command.
    is_old_output: Vec<AtomicBool>,
    /// A classic stream has no mark, so under `--raw` it could be taken for samples. These are the found
    /// files that lie just where another's stream goes, each with that other.
    old_streams: HashMap<PathBuf, &'a Path>,
}

impl<'a> InputFiles<'a> {
    /// Of a run whose outputs go under `folder`, if there is one.
    pub fn new(items: &'a [Item], writer: Writer, folder: Option<&Path>) -> Self {
        let (mut files, mut named) = (PathMap::default(), HashSet::new());
        for (number, item) in items.iter().enumerate() {
            if let Some(real) = &item.real_path {
                files.insert(real.clone(), number);
            } else if !item.was_found() {
                let path = if is_dash(&item.path) { Path::new("/dev/stdin") } else { &item.path };
                for real in [real_path(path), real_place(path)] {
                    files.insert(real.clone(), number);
                    named.insert(real);
                }
            }
        }
        let mut old_streams = HashMap::new();
        if let Writer::PackClassic { keep_name, is_raw: true } = writer {
            let mut streams = classic_streams(items, folder, keep_name);
            let found = items.iter().filter_map(|item| item.real_path.as_ref());
            let found = found.filter(|&real| !named.contains(real));
            old_streams.extend(found.filter_map(|real| streams.remove_entry(real)));
        }
        let is_old_output = items.iter().map(|_| AtomicBool::new(false)).collect();
        Self { items, writer, files, is_old_output, old_streams }
    }

    /// Whether `real` is one, under any spelling.
    pub fn has(&self, real: &Path) -> io::Result<bool> {
        Ok(self.files.find(real)?.iter().any(|file| self.is_input(real, file)))
    }

    /// Lets an output take the place of what was found at `real`, unless that is an input. Returns whether
    /// it may.
    pub fn give_way(&self, real: &Path) -> io::Result<bool> {
        let same = self.files.find(real)?;
        if same.iter().any(|file| self.is_input(real, file)) {
            return Ok(false);
        }
        same.iter().for_each(|(_, number)| self.is_old_output[*number].store(true, Relaxed));
        Ok(true)
    }

    /// A found file is opened only now, when an output at `real` would replace it. Unless it may be work for
    /// this command, --force may do that.
    fn is_input(&self, real: &Path, (path, number): &(PathBuf, usize)) -> bool {
        match self.writer {
            _ if !self.items[*number].was_found() => true,
            Writer::PackClassic { is_raw: true, .. } => {
                path != real || !self.may_be_old_stream(path)
            }
            writer => writer.may_take(path),
        }
    }

    /// Whether that `input` has given way.
    pub fn is_old_output(&self, input: usize) -> bool {
        self.is_old_output[input].load(Relaxed)
    }

    /// Whether the found file at `real` may be what an earlier run wrote. The job that would write it
    /// again finds out, in `has_other_than`.
    pub fn may_be_old_stream(&self, real: &Path) -> bool {
        self.old_streams
            .get(real)
            .is_some_and(|source| !self.writer.may_take(real) && !self.may_be_old_stream(source))
    }

    /// Whether `path` is such a file, but is not just that `stream`, and so is the user's own samples.
    pub fn has_other_than(&self, stream: &[u8], path: &Path) -> bool {
        let is_the_stream = || {
            path.metadata().is_ok_and(|file| file.len() == stream.len() as u64)
                && fs::read(path).is_ok_and(|old| old == stream)
        };
        self.may_be_old_stream(&real_place(path)) && !is_the_stream()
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
