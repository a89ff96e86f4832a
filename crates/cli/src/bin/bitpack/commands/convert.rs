//! `pack` and `unpack` for the chunked format.

use std::path::Path;

use anyhow::{Result, ensure};
use bitpack_cli::advice::Advice;
use bitpack_cli::unpacking::packed::Packed;
use bitpack_cli::unpacking::restore::{Restorer, Wish};
use bitpack_cli::wav_writer::is_too_long;
use bitpack_cli::wrapper::Wrapper;

use crate::files::names;
use crate::files::output::Output;
use crate::files::places::{Destination, Outputs};
use crate::files::walk::Item;
use crate::job::Job;
use crate::terminal::args::{Pack, Unpack};
use crate::terminal::console::Sizes;
use crate::terminal::damage::Tally;
use crate::terminal::text::percent;

/// Where the `.bpk` file of `item` goes.
pub fn destination(item: &Item, args: &Pack, outputs: &Outputs) -> Destination {
    let rename = |path: &Path| names::packed(path, args.keep_name, ".bpk");
    let mut destination = outputs.destination(item, &[&rename]);
    if args.keep_name {
        destination.options += " --keep-name";
    }
    destination
}

pub fn pack(job: &mut Job, args: &Pack, outputs: &Outputs) -> Result<()> {
    let (mut audio, mut out) = if args.files.update {
        super::update::open(job, args, outputs)?
    } else {
        let input = job.open()?;
        let audio = super::open_audio(job, &args.source, input)?;
        (audio, job.create(outputs, |path| names::packed(path, args.keep_name, ".bpk"))?)
    };
    if outputs.are_named(job.item) {
        audio.wrapper = names::recorded(&job.item.path, args.keep_name, audio.wrapper);
    }
    let file = audio.pack(args.effort(), job.threads, &mut out, |_| Ok(()))?;
    let written = out.finish()?;
    job.check_end(file.cut_short, "it is packed as it is");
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
    let mut restorer = Restorer::new(packed.header(), wish, &open);
    if let Err(error) = restore(job, packed, &mut restorer, wish) {
        // Salvage writes a WAV file if the original's header is lost.
        let original = restorer.original();
        let whole = |path: &Path| names::unpacked(path, original);
        let as_wav = |path: &Path| names::as_wav(path, original);
        job.destination = Some(outputs.destination(job.item, &[&whole, &as_wav]));
        return Err(error);
    }
    let restored = restorer.finish()?;
    restored.losses.fault.iter().for_each(|line| job.warn(line));
    let mut written = restored.out.finish()?;
    if let Some(header) = &restored.exact_header {
        written.replace_header(header)?;
        if is_too_long(&header.bytes) {
            let fault = "its WAV header cannot state over 4 GiB, so other programs may stop there";
            job.warn(&job.with_advice(fault.into(), &[Advice::Rf64]));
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

/// Gives `restorer` all that is in `packed`. Damage is an error, or under `--salvage` a warning.
fn restore(job: &Job, packed: Packed, restorer: &mut Restorer<Output>, wish: Wish) -> Result<()> {
    let mut tally = Tally::new(packed.header());
    packed.read(|content| {
        let lines = tally.add(&content, "; replaced with silence");
        match tally.first.filter(|_| !wish.salvage) {
            Some(damage) if tally.is_worth_salvaging => {
                Err(tally.refusal(damage.into(), wish.audio_alone))
            }
            // It reads on only to learn whether there is anything to salvage.
            Some(_) => Ok(()),
            None => {
                lines.iter().for_each(|line| job.warn(line));
                restorer.add(&content)
            }
        }
    })?;
    let Some(damage) = tally.first else { return Ok(()) };
    ensure!(wish.salvage, tally.refusal(damage.into(), wish.audio_alone));
    tally.summary().inspect(|line| job.warn(line));
    if !tally.is_worth_salvaging {
        job.warn("none of its audio is intact, so the whole output is silence");
    }
    Ok(())
}
