//! Puts advice into words. No command here replaces a file: none has the run's `--force` or `--update`,
//! and each writes to a name that is free, or else refuses one that is not.

use std::path::{Path, PathBuf};

use bitpack_cli::advice::Advice;
use bitpack_cli::pcm::Encoding;
use bitpack_cli::unpacking::restore::Wish;
use bitpack_core::chunked::{Depth, Format};

use crate::files::identity::{is_dash, is_device};
use crate::files::names::with;
use crate::files::places::Places;
use crate::files::walk::Item;
use crate::terminal::escape::quoted;

/// Where a run on one input alone would write, if it is to write where this run does.
pub struct Destination {
    /// The options that put it there. Each follows a space.
    pub options: String,
    paths: Vec<PathBuf>,
}

impl Destination {
    /// Any of `renames` may name the output of `item`.
    pub fn new(places: Places, item: &Item, renames: &[&dyn Fn(&Path) -> PathBuf]) -> Self {
        let with_one_slash = |folder: PathBuf| with(folder.iter().collect(), "/");
        let output = places.folder_of(item).map(with_one_slash).or(places.files.output.clone());
        Self {
            options: output.map_or(String::new(), |path| format!(" -o {}", quoted(&path))),
            paths: renames.iter().map(|rename| places.path(item, rename)).collect(),
        }
    }

    /// Whether writing there would replace nothing.
    fn is_free(&self) -> bool {
        self.paths
            .iter()
            .all(|path| is_dash(path) || is_device(path) || path.symlink_metadata().is_err())
    }
}

/// The sentence for `advice` about `input`, whose output would go to that `destination`, if it has one.
pub fn sentence(advice: &Advice, input: &Path, destination: Option<&Destination>) -> String {
    // Standard input cannot be written into a folder.
    let (name, slash) = if is_dash(input) { (Path::new("audio"), "") } else { (input, "/") };
    let new_wav = quoted(&free_name(name, "-pcm", ".wav"));
    let new_folder = quoted(&with(free_name(name, "-new", ""), slash));
    let input = quoted(input);
    let files = match destination.filter(|it| it.is_free()) {
        Some(destination) => format!("{input}{}", destination.options),
        None => format!("{input} -o {new_folder}"),
    };
    let ffmpeg = |filter: &str, depth: Depth| {
        let coding = match depth {
            Depth::Bits8 => "u8".into(),
            Depth::Float32 => "f32le".into(),
            _ => format!("s{}le", depth.bits()),
        };
        format!("`ffmpeg -n -i {input}{filter} -c:a pcm_{coding} {new_wav}`")
    };

    match *advice {
        Advice::ExportAgain => "export it again".into(),
        Advice::ExportAsPcm => "export it as PCM from the program that made it".into(),
        Advice::SaveSamples => "save its samples from a tracker".into(),
        Advice::ExistingOptions => "--update replaces it if it is out of date and keeps a backup, \
            --skip-existing leaves it alone, and --force replaces it for good"
            .into(),
        Advice::UpdateInstead => {
            "to replace it and keep a backup, run again with --update in place of --skip-existing"
                .into()
        }
        Advice::MoveAside => "to have it written, move it aside and run again".into(),
        Advice::OtherOutput => "use -o to write somewhere else".into(),
        Advice::OwnRun => {
            "run bitpack on this file alone, without -r, and name its output with -o".into()
        }
        Advice::KeepNames => {
            "pack afresh into an empty folder, with --keep-name and a new -o FOLDER/".into()
        }
        Advice::Redirect => "redirect it, or name a file with -o".into(),
        Advice::PipeIn => "pipe a file in, or name one".into(),
        Advice::Recursive => "-r takes the files in it".into(),
        Advice::Pack => format!("`bitpack pack {input}` packs it"),
        Advice::PackInstead(samples) => {
            let options = samples.map_or(String::new(), |(encoding, format)| raw(encoding, format));
            format!("`bitpack pack{options} {files}` packs all of it as a .bpk file")
        }
        Advice::KeepSamples(encoding, format) => {
            format!(
                "`bitpack pack{} {files}` keeps all of it as raw samples",
                raw(encoding, format)
            )
        }
        Advice::KeepBytes => format!("`bitpack pack --raw u8 {files}` keeps its bytes as they are"),
        Advice::Unpack => format!("see `bitpack info {input}` or `bitpack unpack {input}`"),
        Advice::Extract => format!("`bitpack extract {input}` writes its waves as WAV files"),
        Advice::Test => format!("`bitpack test {input}` lists the damage"),
        Advice::Salvage(Wish { audio_alone, rate, .. }) => {
            let wav = if audio_alone { " --wav" } else { "" };
            format!(
                "`bitpack unpack --salvage{wav}{} {files}` saves what is intact",
                rate_option(rate)
            )
        }
        Advice::AudioAlone => format!(
            "`bitpack unpack --wav {input} -o {new_wav}` gives only the audio, as a valid WAV file"
        ),
        Advice::GiveRate(Wish { salvage, .. }) => {
            let salvage = if salvage { " --salvage" } else { "" };
            format!(
                "`bitpack unpack{salvage} --wav --rate N {files}` gives its audio, if you put its rate in hertz for N"
            )
        }
        Advice::WholeFile => {
            format!("`bitpack unpack {input} -o {new_folder}` gives the whole file")
        }
        Advice::Repack => format!(
            "`bitpack unpack {input} -o {new_folder}` gives the original file; pack that again, and --wav will work"
        ),
        // Floats hold more than any lossy decoder gives.
        Advice::Decode => format!(
            "{} gives its audio as a WAV file, but rounds 32-bit integers and 64-bit floats, \
             and loses the rest: the original cannot be made from that",
            ffmpeg("", Depth::Float32)
        ),
        Advice::DecodeFlac(depth) => format!(
            "{} gives every sample as a WAV file, but loses the pictures and some tags",
            ffmpeg("", depth)
        ),
        Advice::TwoChannels(depth) => format!(
            "{} gives the first two and loses the others",
            ffmpeg(r#" -af "pan=stereo|c0=c0|c1=c1""#, depth)
        ),
        Advice::Mono16 => format!(
            "convert it first: {} gives only the first channel, cut to 16 bits and clipped at full scale",
            ffmpeg(r#" -af "pan=mono|c0=c0""#, Depth::Bits16)
        ),
    }
}

/// The options that describe raw samples, each after a space.
fn raw(encoding: Encoding, format: Format) -> String {
    let name = match encoding {
        Encoding::S8 => "s8",
        Encoding::U8 => "u8",
        _ => "s16le",
    };
    format!(
        " --raw {name}{} --channels {}",
        rate_option(Some(format.sample_rate())),
        format.channels()
    )
}

fn rate_option(rate: Option<u32>) -> String {
    rate.filter(|&rate| rate > 0).map_or(String::new(), |rate| format!(" --rate {rate}"))
}

/// The first of `kick.ogg-pcm.wav`, `kick.ogg-pcm2.wav` and so on that nothing has. The input's own extension
/// stays, or `kick.flac` would be advised the same name, and one command would write over the other's output.
fn free_name(input: &Path, mark: &str, extension: &str) -> PathBuf {
    let name = |number: &str| with(input.into(), &format!("{mark}{number}{extension}"));
    let (mut path, mut number) = (name(""), 1);
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = name(&number.to_string());
    }
    path
}
