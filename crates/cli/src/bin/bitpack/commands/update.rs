//! Compares an input of `pack --update` with the `.bpk` file in its output's place.

use std::path::Path;

use anyhow::Result;
use bitpack_cli::input::Input;
use bitpack_cli::kinds::{Kind, Layout};
use bitpack_cli::unpacking::compare::{Verdict, compare};

use crate::files::existing::{CUT_SHORT, Likeness};
use crate::files::names;
use crate::files::outputs::Outputs;
use crate::job::Job;
use crate::terminal::args::Pack;

/// Of the file at `old` to the `input` of a `job`. Their names count too, if one is made from the other.
pub fn likeness(
    job: &Job,
    args: &Pack,
    outputs: &Outputs,
    old: &Path,
    input: &mut Input,
    layout: Option<&Layout>,
) -> Result<Likeness> {
    let cut_short = input.byte_len()?.zip(layout).and_then(|(len, layout)| layout.cut_short(len));
    let verdict = match Input::open(old) {
        Ok(stream) => compare(stream, input)?,
        Err(error) => Verdict::Unreadable(error.into()),
    };
    let gives_name = |original| {
        let own = names::recorded(&job.item.path, args.keep_name, original);
        !outputs.places.are_named(job.item)
            || names::unpacked(old, original) == names::unpacked(old, own)
    };
    Ok(match verdict {
        Verdict::Unreadable(error) => Likeness::Unreadable(error),
        Verdict::Same(original) if gives_name(original) => Likeness::Same,
        Verdict::Same(_) => Likeness::Different,
        // An editor that shortens a file changes its header too.
        Verdict::Longer if layout.is_some_and(|it| it.kind != Kind::RAW) => {
            Likeness::Fuller(CUT_SHORT)
        }
        _ if cut_short.is_some() => Likeness::Fuller(CUT_SHORT),
        _ => Likeness::Different,
    })
}
