//! Step 2: a value `v` becomes `u ^ (u >> 1)`, where `u = v + 32768`.
//!
//! That only XORs each bit with the one above it, so it commutes with the split into planes.
//! It is done on planes, 64 samples to a word: by the split and the join themselves, or afterwards
//! where one split serves both the plain and the Gray option.

use crate::CodePath;
use crate::kernels::{Strip, tiles};

pub(super) fn encode(path: CodePath, tile: &mut [Strip]) {
    tiles::to_gray(path, tile);
}
