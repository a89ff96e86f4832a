//! The work of each command on one input.

pub mod analyze;
pub mod classic;
pub mod convert;
pub mod inspect;
pub mod manual;
pub mod waves;

use anyhow::Result;
use bitpack_cli::input::Input;
use bitpack_cli::packing::audio::Audio;
use bitpack_core::chunked::Header;

use crate::job::Job;
use crate::terminal::args::Source;

/// Opens the audio of a `job`, by its header or as `source` says.
fn open_audio<'a>(job: &Job, source: &Source, mut input: Input<'a>) -> Result<Audio<'a>> {
    let is_found_stream =
        job.item.branch.is_some() && Header::parse(input.peek(Header::MAX_BYTES)?).is_ok();
    match source.raw.filter(|_| !is_found_stream) {
        Some(raw) => Audio::raw(input, raw.into(), source.channels.into(), source.rate),
        None => Audio::open(input),
    }
}
