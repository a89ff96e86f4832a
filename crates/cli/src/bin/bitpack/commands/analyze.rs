//! `analyze`: the article's table, for the user's audio.

use std::array;

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use bitpack_cli::code_path;
use bitpack_cli::packing::audio::Audio;
use bitpack_core::chunked::{Depth, Effort, Format};
use bitpack_core::classic::{Options, PLANES, Plan, Plane, PlaneKind};
use serde_json::{Value, json};

use crate::commands::classic::Channels;
use crate::commands::{Counter, waves};
use crate::files::identity::is_dash;
use crate::files::names::{self, Claim};
use crate::job::Job;
use crate::terminal::args::Source;
use crate::terminal::escape::printable;
use crate::terminal::text::{Report, audio_json, describe, percent};

pub const READS: &[Claim] = &[Claim::Audio, Claim::Song];
const CODINGS: [&str; 4] = ["no coding", "delta", "Gray", "delta and Gray"];
const BAR_WIDTH: u64 = 40;

pub fn analyze(job: &mut Job, source: &Source) -> Result<Report> {
    let mut input = job.open()?;
    if source.raw.is_none() && waves::holds_song(&mut input)? {
        return waves::analyze(job, input);
    }
    let analysis = Analysis::of(job, super::open_audio(job, source, input)?)?;
    Ok(Report { text: analysis.text(), json: analysis.json() })
}

struct Analysis {
    name: String,
    format: Format,
    frames: u64,
    /// Audio of over 16 bits has none.
    classic: Option<Classic>,
    chunked_bytes: u64,
}

/// The audio as a classic stream for each channel.
struct Classic {
    /// The bits under each option set.
    totals: [u64; 4],
    best: usize,
    /// Each plane under the best, in each channel.
    planes: [Vec<Plane>; PLANES],
}

impl Classic {
    fn of(channels: Channels) -> Result<Self> {
        let mut all: [Vec<[Plane; PLANES]>; 4] = Default::default();
        for samples in &channels.samples {
            for (planes, options) in all.iter_mut().zip(Options::ALL) {
                planes.push(*Plan::best_of(samples, &[options], code_path())?.planes());
            }
        }
        let totals = all.each_ref().map(|channels| bits(channels.as_flattened()));
        let best = (0..4).min_by_key(|&flags| totals[flags]).unwrap_or_default();
        let planes = array::from_fn(|plane| all[best].iter().map(|planes| planes[plane]).collect());
        Ok(Self { totals, best, planes })
    }
}

fn bits<'a>(planes: impl IntoIterator<Item = &'a Plane>) -> u64 {
    planes.into_iter().map(|plane| u64::from(plane.bit_len)).sum()
}

/// The name and colour of the kind that one plane has in all channels.
fn kind(planes: &[Plane]) -> (&'static str, Style) {
    match planes[0].kind {
        kind if planes.iter().any(|plane| plane.kind != kind) => {
            ("mixed", AnsiColor::Cyan.on_default())
        }
        PlaneKind::Zeros => ("zeros", Style::new()),
        PlaneKind::Ones => ("ones", Style::new()),
        PlaneKind::Literal => ("literal", AnsiColor::Yellow.on_default()),
        PlaneKind::Runs => ("runs", AnsiColor::Green.on_default()),
    }
}

impl Analysis {
    fn of(job: &Job, mut audio: Audio) -> Result<Self> {
        if !is_dash(&job.item.path) {
            audio.wrapper = names::recorded(&job.item.path, false, audio.wrapper);
        }
        let (format, mut counter, mut frames) = (audio.format, Counter(0), 0);
        let mut channels = (format.depth().bits() <= 16)
            .then(|| Channels::new(format, audio.frames))
            .transpose()?;
        let file = audio.pack(Effort::Default, job.threads, &mut counter, |samples| {
            frames += (samples.len() / format.channels()) as u64;
            channels.as_mut().map_or(Ok(()), |channels| channels.extend(samples))
        })?;
        job.check_end(file.cut_short, "the figures are for what it holds");
        job.check_length(file.possible_audio, "they do not count as audio");
        let classic = channels.map(Classic::of).transpose()?;
        Ok(Self { name: job.item.raw_name(), format, frames, classic, chunked_bytes: counter.0 })
    }

    fn samples(&self) -> u64 {
        self.frames * self.format.channels() as u64
    }

    /// What ratios are of: the PCM, at no fewer than the classic format's 16 bits.
    fn pcm_bits(&self) -> u64 {
        self.samples() * u64::from(self.format.depth().bits().max(16))
    }

    fn text(&self) -> String {
        let per_sample = |bits: u64| match self.samples() {
            0 => "-".into(),
            samples => format!("{:.2}", bits as f64 / samples as f64),
        };
        let row = |name: &str, bits: u64| {
            let ratio = percent(bits, self.pcm_bits());
            format!("  {name:<18}{:>10}{ratio:>8}{:>13}", bits.div_ceil(8), per_sample(bits))
        };
        let bold = Style::new().bold();
        let mut lines = vec![format!(
            "{bold}{}{bold:#}: {}",
            printable(&self.name),
            describe(self.format, self.frames)
        )];
        match self.format.depth() {
            Depth::Bits8 => lines.push(
                "Ratios are to the samples widened to 16 bits, as klystrack holds them.".into(),
            ),
            Depth::Bits16 => {}
            depth => {
                lines.push(format!("The classic format does not hold {}-bit audio.", depth.bits()))
            }
        }
        if self.classic.is_some() && self.format.channels() > 1 {
            lines.push(
                "The classic format packs each channel alone, so its figures are their sum.".into(),
            );
        }
        lines.push(format!(
            "\n  {:<18}{:>10}{:>8}{:>13}",
            "options", "bytes", "ratio", "bits/sample"
        ));
        if let Some(Classic { totals, best, .. }) = self.classic {
            for (flags, coding) in CODINGS.iter().enumerate() {
                let mark = if flags == best { "  best of the four" } else { "" };
                lines.push(row(&format!("{flags} {coding}"), totals[flags]) + mark);
            }
        }
        lines.push(row("chunked (.bpk)", 8 * self.chunked_bytes));
        if let Some(Classic { best, planes, .. }) = &self.classic {
            lines.push(format!("\n  plane  kind     bits/sample under options {best}"));
            for (index, plane) in planes.iter().enumerate().rev() {
                let ((kind, colour), bits) = (kind(plane), bits(plane));
                let body = bits - 2 * plane.len() as u64;
                let bar = "█".repeat((BAR_WIDTH * body).div_ceil(self.samples().max(1)) as usize);
                let bar = if bar.is_empty() { bar } else { format!("  {colour}{bar}{colour:#}") };
                lines.push(format!("  {index:>5}  {kind:<9}{}{bar}", per_sample(bits)));
            }
        }
        lines.join("\n")
    }

    fn json(&self) -> Value {
        // No samples give no ratio, which JSON shows as null.
        let ratio = |bits: u64| bits as f64 / self.pcm_bits() as f64;
        let classic = self.classic.as_ref().map(|Classic { totals, best, planes }| {
            let option = |(flags, bits): (usize, u64)| json!({"flags": flags, "bits": bits, "ratio": ratio(bits)});
            let plane = |(index, plane): (usize, &Vec<Plane>)| json!({"plane": index, "kind": kind(plane).0, "bits": bits(plane)});
            json!({
                "options": Value::from_iter(totals.iter().copied().enumerate().map(option)),
                "best_flags": best,
                "planes": Value::from_iter(planes.iter().enumerate().map(plane)),
            })
        });
        let chunked = json!({"bytes": self.chunked_bytes, "ratio": ratio(8 * self.chunked_bytes)});
        audio_json(
            &self.name,
            self.format,
            self.frames,
            json!({"classic": classic, "chunked": chunked}),
        )
    }
}
