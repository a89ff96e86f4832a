//! An output that exists already, and how its date compares with its input's.

use std::fmt;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};

use super::output::{Output, Sink, cannot_write};
use super::unnamed::Unnamed;
use crate::terminal::escape::shown;

/// An output has its input's date, which FAT rounds to this.
const ROUNDING: Duration = Duration::from_secs(2);

/// The place of an output, once its input has claimed it.
pub enum Place {
    /// Nothing is there, or `--force` replaces it.
    Open(Output),
    Taken(Existing),
}

/// What is in an output's place.
pub struct Existing {
    /// As the user knows it.
    pub path: PathBuf,
    pub real: PathBuf,
    pub age: Age,
}

impl Existing {
    /// Opens the output that will replace it, for an input with those `attributes`.
    pub fn replace(self, attributes: Option<Metadata>) -> Result<Output> {
        let file =
            Unnamed::new(self.real, true, attributes).with_context(|| cannot_write(&self.path))?;
        Ok(Output::new(shown(&self.path), Sink::File(file.into())))
    }
}

/// How an output's date compares with its input's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Age {
    Older,
    Same,
    Newer,
    /// The input is a pipe, or the output is a link that leads nowhere.
    Unknown,
}

impl Age {
    /// Of the file at `real`, for an input with those `attributes`.
    pub fn of(real: &Path, attributes: Option<&Metadata>) -> Self {
        let dates = || Some((attributes?.modified().ok()?, real.metadata().ok()?.modified().ok()?));
        match dates().map(|(input, output)| output.duration_since(input)) {
            Some(Ok(ahead)) if ahead > ROUNDING => Self::Newer,
            Some(Err(behind)) if behind.duration() > ROUNDING => Self::Older,
            Some(_) => Self::Same,
            None => Self::Unknown,
        }
    }
}

/// The error that ends the work on an output that `--skip-existing` or `--update` leaves alone.
#[derive(Debug)]
pub struct LeftAlone;

impl fmt::Display for LeftAlone {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("it exists")
    }
}

impl std::error::Error for LeftAlone {}
