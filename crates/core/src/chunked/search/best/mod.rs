//! The best effort's choices.
//!
//! `loops` finds whole chunks that repeat. Within a chunk, `spans` cuts each channel up, with `copies`
//! for exact repeats. For each span, `fitter` asks `long_lags` where a near repeat is and `filter` for
//! the taps, and tries them on the `channel`. `stretches` then codes what is left, by the `prices`.

mod channel;
mod copies;
mod filter;
mod fitter;
mod long_lags;
mod loops;
mod prices;
mod spans;
mod stretches;

pub use loops::Loops;
pub use spans::SpanWriter;
