//! `pack --update`, which skips an output in silence only if unpacking it gives its input.

use std::path::Path;

use anyhow::{Result, bail};
use bitpack_cli::advice::Advice;
use bitpack_cli::input::Input;
use bitpack_cli::kinds::Kind;
use bitpack_cli::packing::audio::Audio;
use bitpack_cli::unpacking::compare::{Verdict, compare};
use bitpack_cli::wrapper::Wrapper;

use crate::files::existing::{Age, Existing, LeftAlone, Place};
use crate::files::names;
use crate::files::output::Output;
use crate::files::places::Outputs;
use crate::job::Job;
use crate::terminal::args::Pack;
use crate::terminal::console::Message;
use crate::terminal::escape::shown;

/// Opens the audio of a `job` and its output, unless the output is to be left alone.
pub fn open(job: &mut Job, args: &Pack, outputs: &Outputs) -> Result<(Audio<'static>, Output)> {
    let rename = |path: &Path| names::packed(path, args.keep_name, ".bpk");
    let mut input = job.open()?;
    let layout = match super::find_audio(job, &args.source, &mut input) {
        Ok(layout) => layout,
        // An earlier run may have packed it under --raw.
        Err(refusal) => {
            let holds_it =
                |old: &Path| matches!(judge(job, args, outputs, old, input), Ok(Verdict::Same(_)));
            return Err(if outputs.adopt(job.number, rename, holds_it)? {
                job.skip()
            } else {
                refusal
            });
        }
    };
    let old = match outputs.place(job.number, job.attributes.as_ref(), rename)? {
        Place::Open(out) => return Ok((Audio::new(input, layout)?, out)),
        Place::Taken(old) if old.age == Age::Older => {
            return Ok((Audio::new(input, layout)?, old.replace(job.attributes.clone())?));
        }
        Place::Taken(old) => old,
    };
    let fault = match judge(job, args, outputs, &old.path, input)? {
        Verdict::Same(_) => return Err(job.skip()),
        Verdict::Different | Verdict::Damaged if old.age == Age::Same => {
            // The comparison has used up the start of the input.
            let input = job.open()?;
            return Ok((
                super::open_audio(job, &args.source, input)?,
                old.replace(job.attributes.clone())?,
            ));
        }
        Verdict::Different => format!("it unpacks to something else, but {}", why_kept(&old)),
        Verdict::Damaged => format!("it is damaged, but {}", why_kept(&old)),
        Verdict::Unreadable(error) => format!("it cannot be read: {error}"),
    };
    let replace = Advice::Replace(args.options(layout.kind == Kind::RAW));
    job.warn(&job.with_advice(format!("{} was kept: {fault}", shown(&old.path)), &[replace]));
    job.send(Message::Kept);
    bail!(LeftAlone)
}

fn why_kept(old: &Existing) -> &'static str {
    if old.age == Age::Newer { "is newer than this input" } else { "this input has no date" }
}

/// Compares the `input` of a `job` with its `old` output, and their names too if one is made from the other.
fn judge(job: &Job, args: &Pack, outputs: &Outputs, old: &Path, input: Input) -> Result<Verdict> {
    let verdict = match Input::open(old) {
        Ok(stream) => compare(stream, input)?,
        Err(error) => Verdict::Unreadable(error.into()),
    };
    let gives_name = |original: Wrapper| {
        let own = names::recorded(&job.item.path, args.keep_name, original);
        names::unpacked(old, original) == names::unpacked(old, own)
    };
    Ok(match verdict {
        Verdict::Same(original) if outputs.are_named(job.item) && !gives_name(original) => {
            Verdict::Different
        }
        verdict => verdict,
    })
}
