//! The terminal: the command line, and all that is printed. Nothing here knows of jobs or files.

pub mod args;
pub mod console;
pub mod escape;
pub mod text;
pub mod usage;
#[cfg(windows)]
pub mod wildcards;
