//! The one rule for an output that exists already. Without `--force`, none of its bytes are ever removed.
//!
//! Dates cannot tell which of two files is wanted. So they only choose between keeping the old file where it is
//! and keeping it as a backup, and a wrong choice costs nothing. The rows are those of docs/command.md.

use std::fs::Metadata;
use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use anyhow::Error;

use super::unnamed::{Naming, Unnamed};
use crate::terminal::args::Files;

/// An output has its input's date, which FAT rounds to this.
const ROUNDING: Duration = Duration::from_secs(2);

/// The reasons for which an output is incomplete.
pub const CUT_SHORT: &str = "this input is cut short";
pub const DAMAGED: &str = "this input is damaged";

/// What is in an output's place.
#[derive(Clone)]
pub struct Existing {
    /// As the user knows it.
    pub name: String,
    pub real: PathBuf,
    pub attributes: Metadata,
    /// Those of the input, if that is a file.
    pub input: Option<Metadata>,
    /// Whether it is what an input was packed to, and not what one was unpacked to.
    pub is_packed: bool,
}

/// How it compares with what this run would give.
pub enum Likeness {
    Unreadable(Error),
    Same,
    /// It differs, and what would replace it is incomplete, for this reason.
    Fuller(&'static str),
    Different,
}

/// Why it stays where it is.
pub enum Stay {
    /// No option says what to do with it.
    Exists,
    Skipped,
    /// Skipped unread, though it is older than its input.
    Outdated,
    Kept(&'static str),
    /// Kept, and its input fails.
    Blocks(String),
}

impl Stay {
    pub fn unreadable(error: impl fmt::Display) -> Self {
        Self::Blocks(format!("it cannot be read: {error}"))
    }
}

impl Existing {
    /// What is settled without reading it. Under `--force` alone, it is replaced and never gets here.
    pub fn check(&self, files: &Files) -> Result<(), Stay> {
        let is_regular = self.attributes.is_file();
        match files {
            Files { update: true, .. } if is_regular => Ok(()),
            Files { update: true, .. } => Err(Stay::Blocks("it is not a regular file".into())),
            Files { skip_existing: false, .. } => Err(Stay::Exists),
            _ if is_regular && self.age() == Some(Age::Older) => Err(Stay::Outdated),
            _ => Err(Stay::Skipped),
        }
    }

    /// Under `--update`: how it is replaced, if it is.
    pub fn rule(&self, files: &Files, likeness: Likeness) -> Result<Naming, Stay> {
        let reason = match (likeness, self.age()) {
            (Likeness::Unreadable(error), _) => return Err(Stay::unreadable(error)),
            (Likeness::Same, _) => return Err(Stay::Skipped),
            (Likeness::Fuller(reason), _) => return Err(Stay::Blocks(reason.into())),
            _ if files.force => return Ok(Naming::Replace),
            (_, None) => "it differs, and this input has no date",
            (_, Some(Age::Newer)) => "it differs, and is newer than this input",
            (_, Some(Age::Same)) if !self.is_packed => "it differs, and may have been edited",
            _ => return Ok(Naming::BackUp),
        };
        // An input that is not packed is stored nowhere else, while one that is not unpacked is safe.
        Err(if self.is_packed { Stay::Blocks(reason.into()) } else { Stay::Kept(reason) })
    }

    /// Opens the file that may take its place.
    pub fn successor(&self, naming: Naming) -> io::Result<Box<Unnamed>> {
        Unnamed::new(self.real.clone(), naming, self.input.clone())
    }

    fn age(&self) -> Option<Age> {
        let (own, input) =
            (self.attributes.modified().ok()?, self.input.as_ref()?.modified().ok()?);
        Some(match own.duration_since(input) {
            Ok(ahead) if ahead > ROUNDING => Age::Newer,
            Err(behind) if behind.duration() > ROUNDING => Age::Older,
            _ => Age::Same,
        })
    }
}

/// How an output's date compares with its input's.
#[derive(PartialEq, Eq)]
enum Age {
    Older,
    Same,
    Newer,
}

/// The error that ends the work on an output that stays, once that has been reported.
#[derive(Debug)]
pub struct LeftAlone;

impl fmt::Display for LeftAlone {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("it exists")
    }
}
