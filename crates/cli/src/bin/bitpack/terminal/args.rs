//! The command line. Doc comments here are the help text and the man page.

use std::path::PathBuf;

use bitpack_cli::kinds::Kind;
use bitpack_cli::pcm::Encoding;
use bitpack_core::chunked::Effort;
use bitpack_core::classic::MAX_SAMPLES;
use clap::{ArgGroup, Args, Parser, ValueEnum, value_parser};

/// Compress audio samples without loss, restore them, and inspect them
#[derive(Parser)]
#[command(
    name = "bitpack",
    version,
    after_help = "The file name - means standard input or output. \
        The exit status is 0 on success, 1 if any file failed, and 2 for wrong usage."
)]
pub enum Command {
    #[command(about = format!("Compress {} or raw audio files to .bpk files", Kind::names().join(", ")))]
    Pack(Pack),
    /// Restore the original files from .bpk files, byte for byte
    Unpack(Unpack),
    /// Save the samples (waves) in klystrack songs and instruments as WAV files
    #[command(mut_arg("output", |arg| arg.value_name("DIR").help("The folder to write into [default: beside each input]")))]
    Extract(Files),
    /// Describe .bpk files, or list the samples in klystrack files
    Info {
        #[command(flatten)]
        inputs: Inputs,
        /// Print a JSON object, or an array of them for several files
        #[arg(long)]
        json: bool,
    },
    /// Verify .bpk or klystrack files, and name what is damaged
    Test {
        #[command(flatten)]
        inputs: Inputs,
        /// Print only what is wrong
        #[arg(short, long)]
        quiet: bool,
    },
    /// Compare the size of audio, or of a song's samples, in klystrack's classic format and in .bpk
    Analyze {
        #[command(flatten)]
        inputs: Inputs,
        /// Print a JSON array, with an object for each file
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        source: Source,
    },
    /// Print a shell completion script
    Completions {
        /// The shell that it is for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Inputs {
    /// The files to read
    #[arg(required = true, value_name = "IN")]
    pub paths: Vec<PathBuf>,
    /// Work through folders, pass over (ignore) files of other kinds, and end with a total
    #[arg(short, long)]
    pub recursive: bool,
    /// Name every file that -r passes over, and say why
    #[arg(short, long)]
    pub verbose: bool,
}

impl Inputs {
    pub fn may_be_several(&self) -> bool {
        self.recursive || self.paths.len() > 1
    }
}

#[derive(Args)]
pub struct Files {
    #[command(flatten)]
    pub inputs: Inputs,
    /// The file to write, or a folder to write into [default: beside each input]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace files that exist, but never an input
    #[arg(short, long)]
    pub force: bool,
    /// Write the outputs that are missing, and skip those that are right. One that differs is replaced, and stays as a numbered backup such as kick.bpk.~1~. It is kept in place if it is newer than its input, if it may have been edited, or if its input is incomplete. With --force, dates do not count and there is no backup
    #[arg(short, long, conflicts_with = "skip_existing")]
    pub update: bool,
    /// Leave existing outputs alone, but warn if one is older than its input
    #[arg(long, conflicts_with = "force")]
    pub skip_existing: bool,
    /// Print no summaries and no progress, but still print warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct Pack {
    #[command(flatten)]
    pub files: Files,
    /// Pack several times faster, to larger files
    #[arg(long, conflicts_with = "classic")]
    fast: bool,
    /// Make the smallest files. This takes 15 to 45 times as long (rarely up to 120), and they need bitpack 1.1 or later
    #[arg(long, conflicts_with_all = ["classic", "fast"])]
    best: bool,
    /// Add .bpk to the whole name, as in kick.wav.bpk, so that kick.wav and kick.raw can both be packed
    #[arg(long)]
    pub keep_name: bool,
    /// Write klystrack's classic format (mono, no header), and print the three numbers that you need to unpack it
    #[arg(long)]
    pub classic: bool,
    /// The classic format's flags: 1 for delta coding, plus 2 for Gray code. A bitunpack that takes no flags needs 3 [default: whichever packs smallest]
    #[arg(long, requires = "classic", value_parser = value_parser!(u32).range(..=3))]
    pub flags: Option<u32>,
    #[command(flatten)]
    pub source: Source,
}

impl Pack {
    pub fn effort(&self) -> Effort {
        match (self.fast, self.best) {
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Default,
        }
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("new_header").args(["wav", "classic"]).multiple(true)))]
pub struct Unpack {
    #[command(flatten)]
    pub files: Files,
    /// Unpack a damaged file, with silence in place of what is lost, and a warning
    #[arg(long, conflicts_with = "classic")]
    pub salvage: bool,
    /// Write only the audio, as a WAV file, whatever format the original had
    #[arg(long, conflicts_with = "raw")]
    pub wav: bool,
    /// Read klystrack's classic format, given the three numbers that pack --classic printed
    #[arg(long, requires_all = ["flags", "bits", "samples"])]
    pub classic: bool,
    /// With --classic: the flags that the input was packed with
    #[arg(long, requires = "classic", value_parser = value_parser!(u32).range(..=3))]
    pub flags: Option<u32>,
    /// With --classic: the input's length in bits
    #[arg(long, requires = "classic")]
    pub bits: Option<u32>,
    /// With --classic: the number of samples
    #[arg(long, requires = "classic", value_parser = value_parser!(u32).range(..=MAX_SAMPLES as i64))]
    pub samples: Option<u32>,
    /// With --classic: write the samples in this encoding, without a WAV header
    #[arg(long, requires = "classic", value_name = "ENCODING")]
    pub raw: Option<Raw>,
    /// With --wav or --classic: the sample rate to put in the WAV header [default: the file's own, or 44100 with --classic]
    #[arg(long, requires = "new_header", conflicts_with = "raw", value_name = "HZ", value_parser = value_parser!(u32).range(1..=i32::MAX.into()))]
    pub rate: Option<u32>,
}

#[derive(Args)]
pub struct Source {
    /// Read the input as samples in this encoding, with no header. In a folder, this applies only to files without a known header
    #[arg(long, value_name = "ENCODING")]
    pub raw: Option<Raw>,
    /// The sample rate of raw input
    #[arg(long, requires = "raw", value_name = "HZ", default_value_t = 8363, value_parser = value_parser!(u32).range(1..))]
    pub rate: u32,
    /// The number of interleaved channels in raw input
    #[arg(long, requires = "raw", value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=8))]
    pub channels: u8,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Raw {
    S8,
    U8,
    S16le,
}

impl From<Raw> for Encoding {
    fn from(raw: Raw) -> Self {
        match raw {
            Raw::S8 => Self::S8,
            Raw::U8 => Self::U8,
            Raw::S16le => Self::S16,
        }
    }
}
