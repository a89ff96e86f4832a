//! Compresses the bytes around the audio, as raw DEFLATE streams (RFC 1951), one after another.

use anyhow::Result;
use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZError, MZFlush, MZStatus};

const LEVEL: u8 = 6;

/// One stream, or nothing for no bytes.
pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    if bytes.is_empty() { Vec::new() } else { miniz_oxide::deflate::compress_to_vec(bytes, LEVEL) }
}

/// Expands streams that come in pieces, in constant memory.
pub struct Inflater {
    state: Box<InflateState>,
    in_stream: bool,
}

impl Inflater {
    pub fn new() -> Self {
        Self { state: InflateState::new_boxed(DataFormat::Raw), in_stream: false }
    }

    /// Shows `visit` all that `piece` adds, and returns whether the streams are sound so far.
    pub fn feed(
        &mut self,
        mut piece: &[u8],
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        let mut buffer = [0; 4096];
        while self.in_stream || !piece.is_empty() {
            let result = inflate(&mut self.state, piece, &mut buffer, MZFlush::None);
            if !matches!(result.status, Ok(_) | Err(MZError::Buf)) {
                return Ok(false);
            }
            piece = &piece[result.bytes_consumed..];
            visit(&buffer[..result.bytes_written])?;
            self.in_stream = result.status != Ok(MZStatus::StreamEnd);
            if !self.in_stream {
                self.state.reset(DataFormat::Raw);
            } else if result.bytes_consumed + result.bytes_written == 0 {
                break;
            }
        }
        Ok(true)
    }

    /// Whether the last stream has ended.
    pub fn is_between_streams(&self) -> bool {
        !self.in_stream
    }
}
