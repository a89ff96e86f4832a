//! `pack` and `unpack` for the chunked format.

use anyhow::Result;
use bitpack_cli::refusal::{IN, OUT};
use bitpack_cli::unpacking::packed::{Content, Packed};
use bitpack_cli::unpacking::restore::{Restorer, Wish};
use bitpack_cli::wav_writer::is_too_long;
use bitpack_cli::wrapper::Wrapper;

use crate::files::names;
use crate::files::places::Outputs;
use crate::job::Job;
use crate::terminal::args::{Pack, Unpack};
use crate::terminal::console::Sizes;
use crate::terminal::damage::Tally;
use crate::terminal::text::percent;

pub fn pack(job: &mut Job, args: &Pack, outputs: &Outputs) -> Result<()> {
    let input = job.open()?;
    let mut audio = super::open_audio(job, &args.source, input)?;
    if outputs.are_named(job.item) {
        audio.wrapper.ending = names::ending(&job.item.path, args.keep_name, audio.wrapper);
    }
    let mut out = job.create(outputs, |path| names::packed(path, args.keep_name, ".bpk"))?;
    let file = audio.pack(args.effort(), job.threads, &mut out, |_| Ok(()))?;
    let written = out.finish()?;
    if outputs.are_named(job.item) && !args.keep_name && names::loses_case(&job.item.path) {
        outputs.note_lost_case();
    }
    job.check_length(
        file.possible_audio,
        "they are kept and will be restored, but --wav leaves them out",
    );
    let (before, after) = (file.byte_len, written.byte_len);
    job.sizes = Sizes { read: before, written: after };
    let outcome = || format!("{before} to {after} bytes ({})", percent(after, before));
    job.deliver(written, (!args.files.quiet).then(outcome));
    Ok(())
}

pub fn unpack(job: &mut Job, args: &Unpack, outputs: &Outputs) -> Result<()> {
    let packed = Packed::open(job.open()?)?;
    let open = |original: Wrapper, audio_alone: bool| {
        let rename = if audio_alone { names::as_wav } else { names::unpacked };
        job.create(outputs, |path| rename(path, original))
    };
    let wish = Wish { audio_alone: args.wav, salvage: args.salvage };
    let (mut restorer, mut tally) = (Restorer::new(packed.header(), wish, &open), Tally::default());
    packed.read(|content| {
        if let (true, Content::Damage(damage)) = (wish.salvage, &content) {
            tally.add(damage, "; replaced with silence").iter().for_each(|line| job.warn(line));
        }
        restorer.add(&content)
    })?;
    let restored = restorer.finish()?;
    tally.summary().iter().chain(&restored.losses.fault).for_each(|line| job.warn(line));
    let mut written = restored.out.finish()?;
    if let Some(header) = &restored.exact_header {
        written.replace_header(header)?;
        if is_too_long(&header.bytes) {
            job.warn(&format!(
                "its WAV header cannot state over 4 GiB, so other programs may stop there; \
                 `bitpack unpack --wav {IN} -o {OUT}` writes RF64"
            ));
        }
    }
    job.check_length(restored.possible_audio, "they are left out");
    if restored.losses.unused_metadata > 0 && !args.wav {
        let bytes = restored.losses.unused_metadata;
        job.warn(&format!(
            "{bytes} bytes of metadata do not belong to the unpacked file, and are left out"
        ));
    }
    job.sizes = Sizes {
        read: job.attributes.as_ref().map_or(0, |file| file.len()),
        written: written.byte_len,
    };
    job.deliver(written, (!args.files.quiet).then(|| format!("{} bytes", job.sizes.written)));
    Ok(())
}
