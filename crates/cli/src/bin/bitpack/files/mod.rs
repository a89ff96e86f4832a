//! The file system: which files a run reads, and how its outputs are named, placed and written.

mod backlog;
mod backups;
mod claims;
mod durable;
pub mod existing;
pub mod folders;
pub mod identity;
pub mod inputs;
pub mod interrupt;
pub mod names;
pub mod output;
pub mod outputs;
mod patience;
pub mod places;
pub mod spelling;
mod temporary;
mod turns;
pub mod unnamed;
mod usage;
pub mod walk;
