//! The calls that both libraries have, in the header's order.
//!
//! A static library has a *member* for each group of calls, so that a program links only the groups
//! that it uses. Each is this crate, built with one `member` set; see build.rs.

#[cfg(member = "classic_pack")]
pub mod classic_pack;

#[cfg(member = "classic_unpack")]
pub mod classic_unpack;

#[cfg(member = "chunked_pack")]
mod wave_pack;

#[cfg(member = "chunked_unpack")]
mod wave_unpack;

#[cfg(member = "chunked_pack")]
mod pack;

#[cfg(member = "chunked_unpack")]
mod unpack;

#[cfg(member = "chunked_pack")]
mod encoder;

#[cfg(member = "chunked_unpack")]
mod decoder;

#[cfg(member = "library")]
mod library;
