//! `extract`, and `info`, `test` and `analyze` for klystrack's files.

use std::io::Write;

use anyhow::{Result, bail, ensure};
use bitpack_cli::code_path;
use bitpack_cli::input::Input;
use bitpack_cli::refusal::OtherKind;
use bitpack_cli::song::{Song, Wave, is_song};
use bitpack_cli::wav_writer::{check_rate, plain_header, sampler_chunk};
use bitpack_core::chunked::{Depth, Effort, Format};
use bitpack_core::wave::Packer;
use serde_json::{Value, json};

use crate::files::existing::{DAMAGED, LeftAlone};
use crate::files::names;
use crate::files::outputs::Outputs;
use crate::job::Job;
use crate::terminal::escape::printable;
use crate::terminal::text::{Report, count, percent};

pub fn holds_song(input: &mut Input) -> Result<bool> {
    Ok(is_song(input.peek(8)?))
}

pub fn not_a_song() -> anyhow::Error {
    OtherKind::new("not a klystrack song or instrument").into()
}

fn read(job: &Job, input: Input) -> Result<Song> {
    let song = Song::read(input)?;
    if let Some(start) = song.doubtful_zeros {
        job.warn(&format!(
            "it has only zeros from byte {start} on, as an unfinished download does, so waves may be lost"
        ));
    }
    Ok(song)
}

pub fn extract(job: &mut Job, outputs: &Outputs, quiet: bool) -> Result<()> {
    let mut input = job.open()?;
    if !holds_song(&mut input)? {
        return Err(not_a_song());
    }
    let song = read(job, input)?;
    job.sizes.read = song.byte_len;
    if song.waves.is_empty() && song.damage.is_none() && !quiet {
        job.say(format!("{}: no waves", job.name()));
    }
    if song.excess_bytes > 0 && song.damage.is_none() {
        job.note(&format!(
            "ignored {} after its last field",
            count(song.excess_bytes as u64, "byte")
        ));
    }
    let write = |job: &mut Job, wave: &Wave, samples: Vec<i16>| {
        let (sampler, format) = (sampler_chunk(wave), Format::new(1, Depth::Bits16, wave.rate)?);
        let mut out = job.create(outputs, |path| names::wave(path, wave))?;
        check_rate(wave.rate)
            .unwrap_or_else(|fault| job.warn(&format!("wave {}: {fault}", wave.slot)));
        out.write_all(&plain_header(format, 2 * samples.len() as u64, sampler.len() as u64))?;
        samples.iter().try_for_each(|sample| out.write_all(&sample.to_le_bytes()))?;
        out.write_all(&sampler)?;
        let (written, incomplete) = (out.finish(None)?, song.damage.as_ref().map(|_| DAMAGED));
        let (bytes, outcome) =
            (written.byte_len, (!quiet).then(|| count(samples.len() as u64, "sample")));
        job.deliver(outputs, written, incomplete, outcome).map(|()| job.sizes.written += bytes)
    };
    each_wave(job, &song, |job, wave, samples| match write(job, wave, samples) {
        Err(error) if error.is::<LeftAlone>() => Ok(()),
        result => result,
    })?;
    ensure!(song.waves.is_empty() || job.sizes.written > 0, LeftAlone);
    Ok(())
}

/// Returns the verdict.
pub fn test(job: &mut Job, input: Input) -> Result<String> {
    let song = read(job, input)?;
    each_wave(job, &song, |_, _, _| Ok(()))?;
    Ok(match song {
        Song { may_have_waves: false, kind, version, .. } => format!(
            "not checked: a klystrack {kind} of version {version} holds no waves, so only its first 9 bytes were read"
        ),
        Song { excess_bytes: 0, .. } => "ok".into(),
        Song { excess_bytes, .. } => {
            format!(
                "ok, apart from {} after its last field, not checked",
                count(excess_bytes as u64, "byte")
            )
        }
    })
}

/// Shows `visit` each wave that unpacks, and names the others and any damage to the file.
fn each_wave(
    job: &mut Job,
    song: &Song,
    mut visit: impl FnMut(&mut Job, &Wave, Vec<i16>) -> Result<()>,
) -> Result<()> {
    let mut damaged = 0;
    for wave in &song.waves {
        match wave.samples() {
            Ok(samples) => visit(job, wave, samples)?,
            Err(error) => {
                job.note(&format!("{error:#}"));
                damaged += 1;
            }
        }
    }
    if let Some(damage) = &song.damage {
        bail!(
            "{damage:#}; bitpack found {} whole",
            count(song.waves.len() as u64 - damaged, "wave")
        );
    }
    ensure!(damaged == 0, "{} of {} cannot be unpacked", count(damaged, "wave"), song.waves.len());
    Ok(())
}

pub fn info(job: &Job, input: Input) -> Result<Report> {
    let song = read(job, input)?.undamaged()?;
    let row = |wave: &Wave| {
        let repeats = match &wave.repeats {
            None => "none".into(),
            Some(range) => format!(
                "{}-{}{}",
                range.start,
                range.end - 1,
                if wave.is_ping_pong { " both ways" } else { "" }
            ),
        };
        let (samples, bytes) = (wave.sample_count, wave.bytes.len());
        format!(
            "{samples:>9}{bytes:>9}{:>8}  {:<5}{repeats:<23}",
            wave.rate,
            note_name(wave.base_note)
        )
    };
    let heading =
        format!("{:>9}{:>9}{:>8}  {:<5}{:<23}", "samples", "bytes", "rate", "note", "loop");
    let rows = song.waves.iter().map(|wave| (row(wave), wave_json(wave)));
    Ok(report(job, &song, &heading, rows.collect()))
}

pub fn analyze(job: &Job, input: Input) -> Result<Report> {
    let song = read(job, input)?.undamaged()?;
    let line = |[samples, stored, default, best]: [u64; 4]| {
        format!("{samples:>9}{stored:>9}{default:>9}{best:>9}{:>13}", percent(best, stored))
    };
    let (mut rows, mut totals) = (Vec::new(), [0; 4]);
    for wave in &song.waves {
        let samples = wave.samples()?;
        let bytes = |effort| {
            Packer::new().effort(effort).on(code_path()).pack(&samples).map(|bytes| bytes.len())
        };
        let (default, best, mut json) =
            (bytes(Effort::Default)?, bytes(Effort::Best)?, wave_json(wave));
        json["bare_bytes"] = json!({"default": default, "best": best});
        let figures = [samples.len(), wave.bytes.len(), default, best].map(|figure| figure as u64);
        totals = std::array::from_fn(|index| totals[index] + figures[index]);
        rows.push((line(figures), json));
    }
    let heading = format!(
        "{:>9}{:>9}{:>9}{:>9}{:>13}",
        "samples", "stored", "default", "best", "best/stored"
    );
    let mut report = report(job, &song, &heading, rows);
    if !song.waves.is_empty() {
        report.text += &format!(
            "\n   all{}\nSizes are in bytes: as klystrack stored each wave, and with the default and the best compression of .bpk.",
            line(totals)
        );
    }
    Ok(report)
}

/// A table with a row for each wave, between its slot and its name.
fn report(job: &Job, song: &Song, heading: &str, rows: Vec<(String, Value)>) -> Report {
    let Song { kind, version, waves, byte_len, .. } = song;
    let amount =
        if waves.is_empty() { "no waves".into() } else { count(waves.len() as u64, "wave") };
    let mut text = format!("{}: klystrack {kind}, version {version}, {amount}", job.name());
    if !waves.is_empty() {
        text += &format!("\n  slot{heading}  name");
    }
    for (wave, (row, _)) in waves.iter().zip(&rows) {
        let owner = wave.instrument.map_or(String::new(), |instrument| format!("i{instrument}/"));
        text += format!("\n{:>6}{row}  {}", format!("{owner}{}", wave.slot), printable(&wave.name))
            .trim_end();
    }
    let waves = Value::from_iter(rows.into_iter().map(|(_, json)| json));
    let json = json!({"file": job.item.raw_name(), "kind": kind, "version": version, "bytes": byte_len, "waves": waves});
    Report { text, json }
}

fn wave_json(wave: &Wave) -> Value {
    let repeats = wave.repeats.as_ref();
    let mut report = json!({
        "slot": wave.slot,
        "name": wave.name,
        "frames": wave.sample_count,
        "sample_rate": wave.rate,
        "base_note": wave.base_note,
        "loop": repeats.map(|range| json!({"begin": range.start, "end": range.end, "ping_pong": wave.is_ping_pong})),
        "classic": wave.classic.map(|classic| json!({"flags": classic.options.flags(), "bits": classic.bit_len})),
        "stored_bytes": wave.bytes.len(),
    });
    if let Some(instrument) = wave.instrument {
        report["instrument"] = instrument.into();
    }
    report
}

/// The nearest semitone, as trackers write it.
fn note_name(note: i32) -> String {
    let semitone = (note + 128).div_euclid(256);
    let letter = &"C-C#D-D#E-F-F#G-G#A-A#B-"[2 * semitone.rem_euclid(12) as usize..][..2];
    format!("{letter}{}", semitone.div_euclid(12))
}
