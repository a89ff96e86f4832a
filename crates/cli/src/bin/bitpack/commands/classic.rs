//! `pack` and `unpack` for the classic bitstream, which is made and read in memory.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::code_path;
use bitpack_cli::kinds::Kind;
use bitpack_cli::packing::audio::Audio;
use bitpack_cli::pcm::Encoding;
use bitpack_cli::refusal::OtherKind;
use bitpack_cli::wav_writer::plain_header;
use bitpack_cli::wrapper::Wrapper;
use bitpack_core::chunked::{CHUNK_FRAMES, Depth, Format};
use bitpack_core::classic::{MAX_SAMPLES, Options, Plan, Stream};

use crate::files::existing::CUT_SHORT;
use crate::files::names::{self, with, without};
use crate::files::outputs::{Outputs, an_input};
use crate::files::unnamed::cannot_write;
use crate::job::Job;
use crate::terminal::args::{Pack, Unpack};
use crate::terminal::console::Sizes;
use crate::terminal::escape::shown;

/// Each channel's samples, widened to 16 bits as klystrack does.
pub struct Channels {
    pub samples: Vec<Vec<i16>>,
    shift: u32,
}

impl Channels {
    /// For 8 or 16-bit audio.
    pub fn new(format: Format, frames: Option<u64>) -> Result<Self> {
        let mut channels = Self {
            samples: vec![Vec::new(); format.channels()],
            shift: 16 - format.depth().bits(),
        };
        channels.reserve(frames.unwrap_or(0))?;
        Ok(channels)
    }

    fn reserve(&mut self, frames: u64) -> Result<()> {
        let total = (self.samples[0].len() as u64 + frames) * self.samples.len() as u64;
        ensure!(
            total <= MAX_SAMPLES as u64,
            "the classic format holds at most {MAX_SAMPLES} samples; cut the audio, or pack it as .bpk"
        );
        let reserved =
            self.samples.iter_mut().try_for_each(|channel| channel.try_reserve(frames as usize));
        reserved.context("out of memory")
    }

    pub fn extend(&mut self, interleaved: &[i32]) -> Result<()> {
        let count = self.samples.len();
        self.reserve((interleaved.len() / count) as u64)?;
        for (first, channel) in self.samples.iter_mut().enumerate() {
            channel.extend(
                interleaved
                    .iter()
                    .skip(first)
                    .step_by(count)
                    .map(|sample| (sample << self.shift) as i16),
            );
        }
        Ok(())
    }
}

pub fn pack(job: &mut Job, args: &Pack, outputs: &Outputs) -> Result<()> {
    if job.item.real_path.as_ref().is_some_and(|real| outputs.inputs.may_be_old_stream(real)) {
        bail!(OtherKind::new("it is the classic stream of another input"));
    }
    let input = job.open()?;
    let audio = super::open_audio(job, &args.source, input)?;
    let format = audio.format;
    ensure!(format.channels() == 1 && format.depth().bits() <= 16, too_wide(&audio));
    let mut channels = Channels::new(format, audio.frames)?;
    let file = audio.read(|samples| channels.extend(&samples))?;
    let samples = &channels.samples[0];
    let candidates =
        args.flags.map_or(Options::ALL.to_vec(), |flags| vec![Options::from_flags(flags)]);
    let plan = Plan::best_of(samples, &candidates, code_path())?;
    let (stream, rename) =
        (plan.pack()?, |path: &Path| names::packed(path, args.keep_name, ".bin"));
    let path = outputs.places.path(job.item, rename);
    ensure!(
        !outputs.inputs.has_other_than(&stream, &path),
        an_input().context(cannot_write(&shown(&path)))
    );
    let mut out = job.create(outputs, rename)?;
    out.write_all(&stream)?;
    let written = out.finish(None)?;

    job.sizes = Sizes { read: file.byte_len, written: written.byte_len };
    job.check_end(file.cut_short, "it is packed as it is");
    job.check_length(file.possible_audio, "they are left out");
    if format.depth() == Depth::Bits8 {
        job.note("the 8-bit samples were widened to 16 bits (times 256), as klystrack does");
    }
    // Even when quiet: the stream is of no use without these.
    let (flags, bits) = (plan.options().flags(), plan.bit_len());
    let numbers =
        format!("unpack with --classic --flags {flags} --bits {bits} --samples {}", samples.len());
    match (&written.file, &written.old) {
        (None, None) => job.note(&numbers),
        // The same bytes can stand for other numbers, as they do for any length of silence.
        (None, Some(_)) => job.say(format!("{} -> {}: {numbers}", job.name(), written.name)),
        _ => {}
    }
    job.deliver(outputs, written, file.cut_short.map(|_| CUT_SHORT), Some(numbers))
}

/// The error for `audio` that the classic format cannot hold.
fn too_wide(
    Audio { format, wrapper: Wrapper { kind, encoding, .. }, .. }: &Audio,
) -> anyhow::Error {
    let (channels, bits) = (format.channels(), format.depth().bits());
    let cause = anyhow!(
        "a classic stream holds one channel of up to 16 bits, and this has {channels} of {bits}"
    );
    let pack = Advice::PackInstead((*kind == Kind::RAW).then_some((*encoding, *format)));
    if kind.converts(*encoding) {
        advised(cause, [pack, Advice::Mono16])
    } else {
        advised(cause, [pack])
    }
}

pub fn unpack(job: &mut Job, args: &Unpack, outputs: &Outputs) -> Result<()> {
    // clap has seen to it that all three are given.
    let [flags, bits, count] = [args.flags, args.bits, args.samples].map(Option::unwrap_or_default);
    let mut bytes = Vec::new();
    let mut input = job.open()?;
    let len = input.read_up_to(bits.div_ceil(8).into(), &mut bytes)?;
    input.check_unchanged()?;
    ensure!(len == bits.div_ceil(8) as usize, "it has {len} bytes, too few for --bits {bits}");
    let samples = Stream::new(&bytes, bits, count as usize, Options::from_flags(flags))?
        .on(code_path())
        .unpack()?;

    let encoding = args.raw.map_or(Encoding::S16, Encoding::from);
    let shift = 16 - encoding.depth().bits();
    ensure!(
        samples.iter().all(|sample| sample.trailing_zeros() >= shift),
        "its samples use more than 8 bits; change --raw to s16le"
    );
    let extension = if args.raw.is_some() { ".raw" } else { ".wav" };
    let mut out = job.create(outputs, |path| with(without(path, &["bin"]), extension))?;
    if args.raw.is_none() {
        out.write_all(&plain_header(
            Format::new(1, Depth::Bits16, args.rate.unwrap_or(44_100))?,
            2 * u64::from(count),
            0,
        ))?;
    }
    for piece in samples.chunks(CHUNK_FRAMES) {
        let piece: Vec<i32> = piece.iter().map(|&sample| i32::from(sample) >> shift).collect();
        bytes.clear();
        encoding.encode(&piece, &mut bytes);
        out.write_all(&bytes)?;
    }
    job.deliver(
        outputs,
        out.finish(None)?,
        None,
        (!args.files.quiet).then(|| format!("{count} samples")),
    )
}
