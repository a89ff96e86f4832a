//! The chunked `.bpk` format: self-describing, checksummed, seekable, and smaller than FLAC.
//!
//! Samples are interleaved and keep their own range in either container, so 8-bit audio runs from
//! -128 to 127. [`Packer`] and [`Reader`] work on whole buffers; [`Encoder`] and [`Decoder`] work
//! on streams, in constant memory.
//!
//! ```
//! use bitpack_core::chunked::{Depth, Format, Packer, Reader};
//!
//! let audio: Vec<i16> = (0..20_000).map(|i| (i % 200 - 100) * 257).collect();
//! let format = Format::new(2, Depth::Bits16, 44_100)?;
//! let bytes = Packer::new(format).pack(&audio)?;
//!
//! let reader = Reader::new(&bytes)?;
//! assert_eq!(reader.header().frames, Some(10_000));
//! let mut two_frames = [0i16; 4];
//! reader.unpack_range(5_000, &mut two_frames)?;
//! assert_eq!(two_frames, audio[10_000..10_004]);
//! # Ok::<(), bitpack_core::chunked::Error>(())
//! ```
//!
//! # Files and other streams
//!
//! With the `std` feature our errors convert into `std::io::Error`, so any `Write` is a sink for an
//! [`Encoder`], and any `Read` a source for a [`Decoder`]. The sinks of [`Packer::pack_with`] and
//! [`Reader::metadata_with`] can fail only with our own [`Error`].
//!
#![cfg_attr(feature = "std", doc = "```")]
#![cfg_attr(not(feature = "std"), doc = "```ignore")]
//! use std::io::{self, Read, Write};
//! use bitpack_core::chunked::{Decoder, Depth, Event, Format, Packer};
//!
//! fn save(samples: &[i32], mut file: impl Write) -> io::Result<()> {
//!     let mut sink = |bytes: &[u8]| file.write_all(bytes);
//!     let mut encoder = Packer::new(Format::new(1, Depth::Bits16, 44_100)?).encoder(None)?;
//!     encoder.write(samples, &mut sink)?;
//!     encoder.finish(&mut sink)?;
//!     // Dropping a `BufWriter` would flush it too, but lose the error.
//!     file.flush()
//! }
//!
//! fn load(mut file: impl Read) -> io::Result<Vec<i32>> {
//!     let mut source = |buffer: &mut [u8]| loop {
//!         match file.read(buffer) {
//!             Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
//!             result => return result,
//!         }
//!     };
//!     let (mut decoder, mut samples) = (Decoder::new(&mut source)?, Vec::new());
//!     loop {
//!         match decoder.read(&mut source)? {
//!             Event::Audio(chunk) => samples.extend(chunk),
//!             Event::End => return Ok(samples),
//!             _ => {}
//!         }
//!     }
//! }
//!
//! let mut file = Vec::new();
//! save(&[1, 2, 3], &mut file)?;
//! assert_eq!(load(&file[..])?, [1, 2, 3]);
//! # assert!(save(&[1, 2, 3], io::BufWriter::new(&mut [0u8; 0][..])).is_err());
//! # struct Fitful<'a>(&'a [u8], bool);
//! # impl Read for Fitful<'_> {
//! #     fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
//! #         self.1 = !self.1;
//! #         if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { self.0.read(buffer) }
//! #     }
//! # }
//! # assert_eq!(load(Fitful(&file, false))?, [1, 2, 3]);
//! # Ok::<(), io::Error>(())
//! ```
//!
//! # Seeking
//!
//! [`Decoder::seek`] takes a second closure, which moves the source. A `&File` can both read and seek, so
//! the two can share it. A player calls [`Decoder::prepare_to_seek`] first, so that nothing allocates while it plays.
//!
#![cfg_attr(feature = "std", doc = "```")]
#![cfg_attr(not(feature = "std"), doc = "```ignore")]
//! use std::fs::File;
//! use std::io::{self, Read, Seek, SeekFrom};
//! use bitpack_core::chunked::Decoder;
//!
//! /// Unpacks some frames of a mono file to `out`, from number `first` on, and returns how many.
//! fn excerpt(file: &File, first: u64, out: &mut [i16]) -> io::Result<usize> {
//!     let (mut reader, mut seeker) = (file, file);
//!     let mut source = |buffer: &mut [u8]| reader.read(buffer);
//!     let mut seek = |offset: u64| seeker.seek(SeekFrom::Start(offset)).map(drop);
//!     let mut decoder = Decoder::new(&mut source)?;
//!     decoder.seek(first, file.metadata()?.len(), &mut source, &mut seek)?;
//!     decoder.read_frames(out, &mut source, &mut |_metadata| Ok(()))
//! }
//! # use bitpack_core::chunked::{Depth, Format, Packer};
//! # let audio: Vec<i16> = (0..100_000).map(|i| (i / 10) as i16).collect();
//! # let path = std::env::temp_dir().join(format!("bitpack-manual-{}.bpk", std::process::id()));
//! # std::fs::write(&path, Packer::new(Format::new(1, Depth::Bits16, 8000)?).pack(&audio)?)?;
//! # let mut out = [0; 2];
//! # let frames = excerpt(&File::open(&path)?, 70_009, &mut out);
//! # std::fs::remove_file(path)?;
//! # assert_eq!((frames?, out), (2, [7000, 7001]));
//! # Ok::<(), io::Error>(())
//! ```

// This folder's own files are the public interface. Below them, `container` frames a stream,
// `coding` writes and reads a chunk's fields, and `search` chooses what goes in those fields.
mod coding;
mod container;
mod debug;
mod decoder;
mod encoder;
mod error;
mod format;
mod packer;
mod reader;
mod routines;
mod samples;
mod search;
#[doc(hidden)]
pub mod stages;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod wave;

pub use container::header::{DEFAULT_VERSION, Header, LATEST_VERSION};
pub use decoder::{Decoder, Event};
pub use encoder::Encoder;
pub use error::{Error, ErrorKind, Field, Place};
pub use format::{CHUNK_FRAMES, Depth, Format, MAX_CHANNELS, MAX_LENGTH};
pub use packer::Packer;
pub use reader::{Contents, Reader};
#[doc(hidden)]
pub use routines::Routines;
pub use samples::Sample;
pub use search::Effort;
