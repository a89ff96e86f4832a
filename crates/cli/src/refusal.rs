//! What is said about a file that bitpack does not take.

use std::fmt;

use crate::advice;

/// An error that says that the file is of another kind than the command takes. A walk through a
/// folder passes over such a file.
#[derive(Debug)]
pub struct OtherKind {
    reason: String,
    /// The name of its format, if it holds audio that the tool recognises but does not read.
    pub unread_format: Option<&'static str>,
}

impl OtherKind {
    /// For a file that is not known to hold such audio.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), unread_format: None }
    }

    /// For a file that does.
    pub fn unread(format: &'static str, reason: String) -> Self {
        Self { reason, unread_format: Some(format) }
    }

    /// `error` as one of these, if it is.
    pub fn of(error: &anyhow::Error) -> Option<&Self> {
        advice::cause(error).downcast_ref()
    }
}

impl fmt::Display for OtherKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.reason)
    }
}

impl std::error::Error for OtherKind {}
