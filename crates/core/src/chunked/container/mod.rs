//! The container: a header, then records with checksums. It does not look inside a payload.

pub mod finder;
pub mod guide;
pub mod header;
pub mod record;
pub mod scan;
pub mod writer;
