//! `pack` and `unpack` for the chunked format.

use std::path::Path;

use anyhow::{Context, Result};
use bitpack_cli::advice::Advice;
use bitpack_cli::packing::audio::Audio;
use bitpack_cli::unpacking::packed::Packed;
use bitpack_cli::unpacking::restore::{Restorer, Wish};
use bitpack_cli::wav_writer::is_too_long;
use bitpack_cli::wrapper::Wrapper;

use super::damage;
use super::update::likeness;
use crate::files::existing::{DAMAGED, Likeness, Stay};
use crate::files::names;
use crate::files::output::{Output, Sink};
use crate::files::outputs::{Outputs, Place};
use crate::files::unnamed::cannot_write;
use crate::files::walk::Item;
use crate::job::Job;
use crate::terminal::args::{Pack, Unpack};
use crate::terminal::console::Sizes;
use crate::terminal::text::percent;
use crate::wording::Destination;

/// Where the `.bpk` file of `item` goes.
pub fn destination(item: &Item, args: &Pack, outputs: &Outputs) -> Destination {
    let mut destination = Destination::new(outputs.places, item, &[&names::stream(args.keep_name)]);
    if args.keep_name {
        destination.options += " --keep-name";
    }
    destination
}

pub fn pack(job: &mut Job, args: &Pack, outputs: &Outputs) -> Result<()> {
    let (mut input, rename) = (job.open()?, names::stream(args.keep_name));
    let layout = match super::find_audio(job, &args.source, &mut input) {
        // An earlier run may have packed it under --raw.
        Err(refusal) if args.files.update => {
            let old = outputs.places.path(job.item, rename);
            let holds_it = || {
                matches!(likeness(job, args, outputs, &old, &mut input, None), Ok(Likeness::Same))
            };
            let is_packed = outputs.adopt(job.number, &old, holds_it)?;
            return Err(if is_packed { job.leave("", Stay::Skipped) } else { refusal });
        }
        layout => layout?,
    };
    let mut out = match job.place(outputs, rename)? {
        Place::Open(out) => out,
        Place::Taken(old) => {
            // Only --force lets what comes through a pipe replace a file.
            if args.files.force && input.attributes().is_none() {
                input = input.spooled().context("cannot copy it to a temporary file")?;
            }
            let likeness = likeness(job, args, outputs, &old.real, &mut input, Some(&layout))?;
            let file = old.successor(job.decide(outputs, &old, likeness)?);
            input.rewind()?;
            Output::new(
                old.name.clone(),
                Sink::File(file.with_context(|| cannot_write(&old.name))?),
            )
        }
    };
    let mut audio = Audio::new(input, layout)?;
    if outputs.places.are_named(job.item) {
        audio.wrapper = names::recorded(&job.item.path, args.keep_name, audio.wrapper);
    }
    let file = audio.pack(args.effort(), job.threads, &mut out, |_| Ok(()))?;
    let written = out.finish(None)?;
    job.check_end(file.cut_short, "it is packed as it is");
    job.check_length(
        file.possible_audio,
        "they are kept and will be restored, but --wav leaves them out",
    );
    let (before, after) = (file.byte_len, written.byte_len);
    job.sizes = Sizes { read: before, written: after };
    let outcome = || format!("{before} to {after} bytes ({})", percent(after, before));
    job.deliver(outputs, written, None, (!args.files.quiet).then(outcome))
}

pub fn unpack(job: &mut Job, args: &Unpack, outputs: &Outputs) -> Result<()> {
    let packed = Packed::open(job.open()?)?;
    let open = |original: Wrapper, audio_alone: bool| {
        let rename = if audio_alone { names::as_wav } else { names::unpacked };
        job.create(outputs, |path| rename(path, original))
    };
    let wish = Wish { audio_alone: args.wav, salvage: args.salvage, rate: args.rate };
    let mut restorer = Restorer::new(packed.header(), wish, &open);
    if let Err(error) = damage::read(job, packed, Some(wish), |content| restorer.add(content)) {
        // Salvage writes a WAV file if the original's header is lost.
        let original = restorer.original();
        let whole = |path: &Path| names::unpacked(path, original);
        let as_wav = |path: &Path| names::as_wav(path, original);
        job.destination = Some(Destination::new(outputs.places, job.item, &[&whole, &as_wav]));
        return Err(error);
    }
    let restored = restorer.finish()?;
    restored.losses.fault.iter().for_each(|line| job.warn(line));
    let written = restored.out.finish(restored.exact_header.as_ref())?;
    if restored.exact_header.is_some_and(|header| is_too_long(&header.bytes)) {
        let fault = "its WAV header cannot state over 4 GiB, so other programs may stop there";
        job.warn(&job.with_advice(fault.into(), &[Advice::AudioAlone]));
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
    let has_gaps = restored.losses.is_damaged || restored.losses.fault.is_some();
    let outcome = (!args.files.quiet).then(|| format!("{} bytes", job.sizes.written));
    job.deliver(outputs, written, has_gaps.then_some(DAMAGED), outcome)
}
