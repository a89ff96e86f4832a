//! An audio file on its way in.

use std::io::Write;

use anyhow::{Result, ensure};
use bitpack_core::chunked::{CHUNK_FRAMES, Effort, Format};

use super::kept::Keeper;
use crate::input::{CHANGED, Input, READ_AHEAD};
use crate::kinds::trailer::Trailer;
use crate::kinds::{CutShort, Kind, Layout};
use crate::packing::pipeline::Pipeline;
use crate::wav_writer::plain_header;
use crate::wrapper::Wrapper;

/// A file of samples, read as far as its audio.
pub struct Audio<'a> {
    /// Channels, depth and rate.
    pub format: Format,
    /// The length, unless the input is a long pipe.
    pub frames: Option<u64>,
    /// What will be said of the file. Its `ending` and `capitals` are the caller's to set.
    pub wrapper: Wrapper,
    layout: Layout,
    input: Input<'a>,
    /// The bytes before the audio.
    header: Vec<u8>,
    /// The first bytes after it, if its length is known.
    trailer_start: Vec<u8>,
    audio_bytes_left: u64,
    /// Bytes that were read as audio, but do not make a frame.
    partial_frame: Vec<u8>,
}

/// A file that has been read to its end.
pub struct Finished {
    /// Its length.
    pub byte_len: u64,
    /// How many bytes after the audio may be more audio, if any.
    pub possible_audio: Option<u64>,
    /// Whether it ends well before its header says that the audio does.
    pub cut_short: Option<CutShort>,
}

impl<'a> Audio<'a> {
    /// Opens a file that says what it holds.
    pub fn open(mut input: Input<'a>) -> Result<Self> {
        let layout = Layout::find(&mut input)?;
        Self::new(input, layout)
    }

    /// Opens a file that has that `layout`.
    pub fn new(mut input: Input<'a>, layout: Layout) -> Result<Self> {
        let Layout { kind, format, encoding, header_bytes, mut audio_bytes, .. } = layout;
        let (mut wrapper, mut frames, mut trailer) =
            (Wrapper::new(kind, encoding), None, Vec::new());
        let byte_len = input.byte_len()?;
        if let Some(byte_len) = byte_len {
            let frame_bytes = layout.frame_bytes() as u64;
            let count = audio_bytes.min(byte_len.saturating_sub(header_bytes)) / frame_bytes;
            (frames, audio_bytes) = (Some(count), count * frame_bytes);
            trailer = input.look(header_bytes + audio_bytes, READ_AHEAD)?;
        }
        let mut header = Vec::new();
        input.read_up_to(header_bytes, &mut header)?;

        let plain = [Kind::PLAIN_WAV, Kind::UNPADDED_WAV].map(|kind| Wrapper { kind, ..wrapper });
        let gives_the_file = |plain: &Wrapper| {
            let pad = plain.pad(audio_bytes);
            byte_len.is_some()
                && trailer == [0][..pad as usize]
                && header == plain_header(format, audio_bytes, pad)
        };
        wrapper = plain.into_iter().find(gives_the_file).unwrap_or(wrapper);
        Ok(Self {
            format,
            frames,
            wrapper,
            layout,
            input,
            header,
            trailer_start: trailer,
            audio_bytes_left: audio_bytes,
            partial_frame: Vec::new(),
        })
    }

    /// Shows `visit` all the interleaved samples, a chunk at a time, and drops the rest of the file.
    pub fn read(mut self, visit: impl FnMut(Vec<i32>) -> Result<()>) -> Result<Finished> {
        self.read_samples(visit)?;
        self.read_trailer(|_| Ok(()))
    }

    /// Writes the whole file to `out` as a `.bpk` stream. `watch` sees the samples go by.
    pub fn pack(
        mut self,
        effort: Effort,
        threads: usize,
        out: &mut dyn Write,
        mut watch: impl FnMut(&[i32]) -> Result<()>,
    ) -> Result<Finished> {
        let mut stream = Pipeline::new(self.format, self.frames, effort, threads, out)?;
        let (keeper, metadata) = Keeper::new(self.wrapper, &self.header, &self.trailer_start);
        let wrapper = self.wrapper;
        stream.metadata(&metadata)?;
        drop(metadata);
        self.read_samples(|samples| watch(&samples).and_then(|()| stream.chunk(samples)))?;
        let audio_end = self.input.position();
        let finished = self.read_trailer(|piece| {
            ensure!(!wrapper.is_plain() || piece == [0], CHANGED);
            stream.metadata(&keeper.keep(&piece))
        })?;
        ensure!(
            !wrapper.is_plain() || finished.byte_len == audio_end + wrapper.pad(audio_end),
            CHANGED
        );
        stream.finish()?;
        Ok(finished)
    }

    fn read_samples(&mut self, mut visit: impl FnMut(Vec<i32>) -> Result<()>) -> Result<()> {
        let Wrapper { kind, encoding, .. } = self.wrapper;
        let frame_bytes = self.layout.frame_bytes();
        let (chunk_bytes, mut bytes) = (CHUNK_FRAMES * frame_bytes, Vec::new());
        while self.audio_bytes_left > 0 {
            let most = if kind == Kind::STEREO_AMIGA { u64::MAX } else { chunk_bytes as u64 };
            let wanted = self.audio_bytes_left.min(most);
            bytes.clear();
            self.audio_bytes_left -= wanted;
            if (self.input.read_up_to(wanted, &mut bytes)? as u64) < wanted {
                ensure!(self.frames.is_none(), CHANGED);
                self.audio_bytes_left = 0;
            }
            self.partial_frame = bytes.split_off(bytes.len() / frame_bytes * frame_bytes);
            if kind == Kind::STEREO_AMIGA {
                let (left, right) = bytes.split_at(bytes.len() / 2);
                let frames = left.chunks(encoding.bytes()).zip(right.chunks(encoding.bytes()));
                bytes =
                    frames.flat_map(|(left, right)| left.iter().chain(right)).copied().collect();
            }
            ensure!(encoding.holds(&bytes), CHANGED);
            bytes.chunks(chunk_bytes).try_for_each(|chunk| visit(encoding.decode(chunk)))?;
        }
        Ok(())
    }

    /// Shows `visit` what follows the last whole frame.
    fn read_trailer(mut self, mut visit: impl FnMut(Vec<u8>) -> Result<()>) -> Result<Finished> {
        let frame_bytes = self.layout.frame_bytes();
        let (mut piece, mut trailer) =
            (self.partial_frame, Trailer::new(self.layout.order, frame_bytes));
        while self.input.read_up_to(READ_AHEAD as u64, &mut piece)? > 0 || !piece.is_empty() {
            trailer.add(&piece);
            visit(std::mem::take(&mut piece))?;
        }
        let byte_len = self.input.position();
        let cut_short = self.layout.cut_short(byte_len);
        Ok(Finished { byte_len, possible_audio: trailer.possible_audio(), cut_short })
    }
}
