//! `info` and `test`.

use std::io;

use anyhow::{Result, bail};
use bitpack_cli::advice::{Advice, advised};
use bitpack_cli::input::Input;
use bitpack_cli::refusal::OtherKind;
use bitpack_cli::unpacking::packed::{Content, Packed};
use bitpack_cli::unpacking::restore::{Restorer, Wish};
use serde_json::json;

use crate::commands::{Counter, damage, waves};
use crate::files::names::{Claim, claim};
use crate::job::Job;
use crate::terminal::text::{Report, audio_json, describe, percent};

pub const READS: &[Claim] = &[Claim::Stream, Claim::Song];

/// Opens what is not a song. If its name says that it is one, that is what is wrong with it.
fn open_stream<'a>(job: &Job, input: Input<'a>) -> Result<Packed<'a>> {
    Packed::open(input).map_err(|error| match claim(&job.item.path) {
        Some(Claim::Song) if OtherKind::of(&error).is_some() => waves::not_a_song(),
        _ => error,
    })
}

pub fn info(job: &mut Job) -> Result<Report> {
    let mut input = job.open()?;
    if waves::holds_song(&mut input)? {
        return waves::info(job, input);
    }
    let packed = open_stream(job, input)?;
    let (format, version) = (packed.header().format, packed.header().version());
    let (mut frames, mut chunks, mut metadata_bytes) = (0, 0u64, 0);
    let mut restorer = Restorer::new(packed.header(), Wish::default(), &|_, _| Ok(Counter(0)));
    // A file that cannot be given back whole can still be described.
    let mut restoring = Ok(());
    let packed_bytes = packed.read(|content| {
        match &content {
            Content::Audio(samples) => {
                frames += (samples.len() / format.channels()) as u64;
                chunks += 1;
            }
            Content::Metadata(piece) => metadata_bytes += piece.len() as u64,
            Content::Damage(damage) => bail!(advised(damage.error, [Advice::Test])),
        }
        if restoring.is_ok() {
            restoring = restorer.add(&content);
        }
        Ok(())
    })?;
    let so_far = restorer.original();
    let restored = restoring.and_then(|()| restorer.finish());
    let restored = restored.inspect_err(|error| job.warn(&job.explain(error))).ok();
    if let Some(cause) = restored.as_ref().and_then(|file| file.misreading.as_ref()) {
        job.warn(&format!("--wav cannot give its audio: {}", job.explain(cause)));
    }
    let unpacks_to = restored.as_ref().map_or(so_far, |file| file.original).extensions()[0];
    let unpacked_bytes = restored.map(|file| file.out.0);
    let pcm_bytes = frames * format.frame_bytes() as u64;
    let more = json!({
        "format_version": version,
        "chunks": chunks,
        "metadata_bytes": metadata_bytes,
        "pcm_bytes": pcm_bytes,
        "packed_bytes": packed_bytes,
        "unpacks_to": unpacks_to,
        "unpacked_bytes": unpacked_bytes,
    });
    let text = format!(
        "{}\n  format      .bpk version {version}\n  audio       {}\n  chunks      {chunks}\n  \
         metadata    {metadata_bytes} bytes\n  size        {packed_bytes} bytes, {} of the PCM\n  \
         unpacks to  {unpacks_to}, {}",
        job.name(),
        describe(format, frames),
        percent(packed_bytes, pcm_bytes),
        unpacked_bytes
            .map_or("but it cannot be restored in full".into(), |bytes| format!("{bytes} bytes"))
    );
    Ok(Report { text, json: audio_json(&job.item.raw_name(), format, frames, more) })
}

pub fn test(job: &mut Job, quiet: bool) -> Result<()> {
    let mut input = job.open()?;
    let verdict = if waves::holds_song(&mut input)? {
        waves::test(job, input)?
    } else {
        test_stream(job, open_stream(job, input)?).map(|()| "ok".into())?
    };
    if !quiet {
        job.say(format!("{}: {verdict}", job.name()));
    }
    Ok(())
}

/// Does all that `unpack` does but write. From the first damage on, it only lists the damage.
fn test_stream(job: &Job, packed: Packed) -> Result<()> {
    let mut restorer = Restorer::new(packed.header(), Wish::default(), &|_, _| Ok(io::sink()));
    damage::read(job, packed, None, |content| restorer.add(content))?;
    restorer.finish().map(drop)
}
