//! Whether unpacking a `.bpk` file would give some other file, byte for byte.

use std::cell::Cell;
use std::io::{self, Write};

use anyhow::{Context, Error, Result};
use bitpack_core::chunked::{self, ErrorKind};

use super::packed::Packed;
use super::restore::{Restorer, Wish};
use crate::advice;
use crate::input::Input;
use crate::matcher::Matcher;
use crate::wrapper::{LaterRelease, Wrapper};

/// What unpacking would give.
pub enum Verdict {
    /// That file, which was packed as this kind.
    Same(Wrapper),
    /// That file, and then more.
    Longer,
    /// Another file, or an error for damage.
    Different,
    /// This error, for a stream that cannot be read here, but may well be sound.
    Unreadable(Error),
}

/// Unpacks `stream` as `unpack` does, as far as its first damage or the first byte that is not that of `file`.
/// An error is a failure to read `file`.
pub fn compare(stream: Input, file: &mut Input) -> io::Result<Verdict> {
    let mut out = Expecting { matcher: Matcher::new(file)?, file, verdict: None };
    let unpacked = unpack_onto(stream, &mut out);
    out.verdict.unwrap_or_else(|| match unpacked {
        Ok((original, header)) if out.matcher.is_whole(out.file, header.as_deref())? => {
            Ok(Verdict::Same(original))
        }
        Err(error) if may_be_sound(&error) => Ok(Verdict::Unreadable(error)),
        _ => Ok(Verdict::Different),
    })
}

/// Returns what was packed, and any header that takes the place of the first.
fn unpack_onto(stream: Input, out: &mut Expecting) -> Result<(Wrapper, Option<Vec<u8>>)> {
    let (packed, out) = (Packed::open(stream)?, Cell::new(Some(out)));
    let open = |_, _| out.take().context("it is opened only once");
    let mut restorer = Restorer::new(packed.header(), Wish::default(), &open);
    packed.read_intact(|content| restorer.add(&content))?;
    let restored = restorer.finish()?;
    Ok((restored.original, restored.exact_header.map(|header| header.bytes)))
}

fn may_be_sound(error: &Error) -> bool {
    use ErrorKind::{OutOfMemory, Reserved, UnknownVersion};
    let cause = advice::cause(error);
    let kind = cause.downcast_ref().map(|error: &chunked::Error| error.kind);
    matches!(kind, Some(UnknownVersion(1..) | Reserved(_) | OutOfMemory))
        || cause.is::<LaterRelease>()
        || cause.is::<io::Error>()
}

/// An output that takes only what comes next in a file.
struct Expecting<'a, 'b> {
    file: &'a mut Input<'b>,
    matcher: Matcher,
    /// Why it takes no more.
    verdict: Option<io::Result<Verdict>>,
}

impl Write for Expecting<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.verdict = Some(match self.matcher.goes_on_with(self.file, bytes) {
            Ok(true) => return Ok(bytes.len()),
            Ok(false) if self.matcher.has_run_out => Ok(Verdict::Longer),
            result => result.map(|_| Verdict::Different),
        });
        Err(io::Error::other("the comparison has stopped"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
