//! Fits a span's filter by weighted covariance least squares.
//!
//! The aim is the taps that leave the least sum of squared residuals, each times a weight. A
//! residual costs about the logarithm of its size, so each part of a span counts inversely to the
//! energy that an earlier fit left there. A loud attack then cannot spoil the filter for its tail.
//!
//! 1. `equations` sums the normal equations.
//! 2. `factor` solves them by LDL factorisation, and chooses how many taps pay.
//! 3. `rounding` turns the solution into the whole numbers of a `Span`.
//!
//! *Near* taps have the lags from 1 on. The first `MAX_ORDER` of them, the *head*, become the span's
//! predictor, and the rest, the *tail*, a window. *Far* taps lie around one long lag, and become
//! another window.

mod equations;
mod factor;
mod matrix;
mod rounding;

pub use equations::{Equations, Lags};
pub use factor::{Factor, Order, delay_bits};
pub use rounding::Rounder;

use crate::kernels::{MAX_ORDER, MAX_TAPS};

/// The most near taps.
pub const MAX_NEAR: usize = MAX_ORDER + MAX_TAPS;
/// The most far taps.
pub const MAX_FAR: usize = 31;
