//! Allocation that reports failure instead of aborting.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

/// A vector of `len` default values.
#[inline(never)]
pub(crate) fn zeroed<T: Clone + Default>(len: usize) -> Result<Vec<T>, TryReserveError> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len)?;
    vector.resize(len, T::default());
    Ok(vector)
}
