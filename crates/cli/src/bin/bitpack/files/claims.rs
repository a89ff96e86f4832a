//! Gives each output to one input.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow};
use bitpack_cli::advice::{Advice, advised};

use super::spelling::{PathMap, fold};
use super::walk::Item;

#[derive(Default)]
pub struct Claims<'a> {
    /// The outputs so far, each with its input.
    claimed: Mutex<PathMap<&'a Item>>,
    /// Whether two inputs had the same output, as they would not under `pack --keep-name`.
    pub met_collision: AtomicBool,
}

impl<'a> Claims<'a> {
    pub fn has(&self, real: &Path) -> io::Result<bool> {
        self.claimed.lock().unwrap_or_else(PoisonError::into_inner).has(real)
    }

    /// Makes `real` the output of `item`, unless an earlier input has it under any spelling.
    pub fn claim(&self, item: &'a Item, real: &Path) -> Result<()> {
        let mut claimed = self.claimed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((taken, earlier)) = claimed.find(real)?.first() {
            let name = |item: &Item| item.path.file_name().map(|name| fold(name.as_ref()));
            self.met_collision.fetch_or(name(item) != name(earlier), Relaxed);
            let mut cause = format!("an earlier input, {}, has the same output", earlier.name());
            if taken != real {
                cause += ", since this disk does not tell the two names apart";
            }
            return Err(advised(anyhow!(cause), [Advice::OwnRun]));
        }
        claimed.insert(real.into(), item);
        Ok(())
    }
}
