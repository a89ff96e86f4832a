//! What the readers of .bpk and of bare waves are handed.
//!
//! Both formats may hold classic streams. In a static library, the member that has `bitunpack` lends
//! its code for those to the member that has the readers, so that no program links it twice. build.rs
//! says which is which.

use bitpack_core::CodePath;
use bitpack_core::chunked::Tools;
use bitpack_core::classic::{self, Options};

use crate::settings::code_path;

#[cfg(not(borrows_classic))]
#[cfg_attr(lends_classic, unsafe(export_name = "bitpack_private_unpack_inner"))]
fn unpack_inner(path: CodePath, bytes: &[u8], options: Options, out: &mut [i16]) -> Option<u32> {
    classic::unpack_inner(path, bytes, options, out)
}

// SAFETY: this is the function above. All members of a library come from one compiler and one source,
// so they agree on Rust's calling convention and on these types.
#[cfg(borrows_classic)]
unsafe extern "Rust" {
    #[link_name = "bitpack_private_unpack_inner"]
    safe fn unpack_inner(
        path: CodePath,
        bytes: &[u8],
        options: Options,
        out: &mut [i16],
    ) -> Option<u32>;
}

pub fn tools() -> Tools {
    Tools { path: code_path(), unpack_inner }
}
