//! Tells a file whose tail was never written, as in an unfinished download, from one that ends in zeros of
//! its own or is padded with them.
//!
//! Zeros read as empty patterns and empty slots, so a walk through them ends without an error, but too early.
//! Their number says nothing, since a whole song's empty slots can be thousands of zeros.

/// A whole file's zeros may start a little before its empty slots: a stream ends with its planes' codes.
const OWN_BYTES: usize = 8;
/// Some transfers add up to this many, whatever the length.
const SLACK_BYTES: usize = 128;
/// Disks and archives round a length up to this, or to a larger power of two.
const SECTOR_BYTES: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Harmless,
    Doubtful,
    Damage,
}

/// Places in a file, by a walk that took it for whole.
pub struct Ends {
    /// Of the last slot's fields that are not all zeros, or else of all that comes before the slots.
    pub fields: usize,
    /// Of the last classic stream, or 0.
    pub streams: usize,
    pub walk: usize,
}

/// Where the zeros that end `file` start.
pub fn start(file: &[u8]) -> usize {
    file.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)
}

pub fn judge(file: &[u8], ends: Ends) -> Verdict {
    let (start, excess) = (start(file), file.len() - ends.walk);
    let [in_fields, in_stream] = [ends.fields, ends.streams].map(|end| start + OWN_BYTES <= end);
    let block = 1 << file.len().trailing_zeros();
    let is_rounded = block >= SECTOR_BYTES && excess < block;
    if (in_fields || in_stream) && excess > SLACK_BYTES && !is_rounded {
        Verdict::Damage
    } else if in_stream || start < ends.walk && excess > 0 && !(is_rounded && excess < SECTOR_BYTES)
    {
        Verdict::Doubtful
    } else {
        Verdict::Harmless
    }
}
