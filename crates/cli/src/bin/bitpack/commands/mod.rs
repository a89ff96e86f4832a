//! The work of each command on one input.

pub mod analyze;
pub mod classic;
pub mod convert;
mod damage;
pub mod inspect;
pub mod manual;
pub mod orphans;
mod update;
pub mod waves;

use std::io::{self, Write};

use anyhow::Result;
use bitpack_cli::input::Input;
use bitpack_cli::kinds::Layout;
use bitpack_cli::packing::audio::Audio;
use bitpack_core::chunked::Header;

use crate::job::Job;
use crate::terminal::args::Source;

/// Finds the audio of a `job`, by its header or as `source` says.
fn find_audio(job: &Job, source: &Source, input: &mut Input) -> Result<Layout> {
    // A file that was named is read as the user says, but one that was found as its header says.
    let mut has_header = || {
        input.peek(Header::MAX_BYTES).is_ok_and(|start| Header::parse(start).is_ok())
            || Layout::find(input).is_ok()
    };
    match source.raw.filter(|_| !job.item.was_found() || !has_header()) {
        Some(raw) => Layout::raw(raw.into(), source.channels.into(), source.rate),
        None => Layout::find(input),
    }
}

fn open_audio<'a>(job: &Job, source: &Source, mut input: Input<'a>) -> Result<Audio<'a>> {
    let layout = find_audio(job, source, &mut input)?;
    Audio::new(input, layout)
}

/// Counts bytes, and drops them.
struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
