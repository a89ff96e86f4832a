//! Turns a `.bpk` stream back into the file that it was made from.

use std::io::{self, Read, Write};

use anyhow::{Result, bail, ensure};
use bitpack_core::chunked::{CHUNK_FRAMES, Header};

use crate::deflate::Inflater;
use crate::input::{Input, MAX_HEADER_BYTES};
use crate::kinds::{Layout, MAX_PLANAR_BYTES};
use crate::unpacking::packed::{Content, Damage};
use crate::wav_writer::plain_header;
use crate::wrapper::{Kind, MAX_TAG_BYTES, Wrapper};

const BAD_DEFLATE: &str = "the compressed bytes around the audio are damaged";
/// The most bytes that stand in for what damage took. A few bytes of a stream can claim any loss.
const MAX_FILLER: u64 = 4 << 30;

/// What to make of a stream. The default is the file that was packed, whole, or an error.
#[derive(Clone, Copy, Default)]
pub struct Wish {
    /// Its audio alone, as a WAV file.
    pub audio_alone: bool,
    /// As much as can be had, in spite of damage.
    pub salvage: bool,
}

/// What is left to do or say at the end.
pub struct Restored {
    /// What was packed.
    pub original: Wrapper,
    /// For a stream of unknown length: a header to put over the first bytes, if the output allows.
    pub exact_header: Option<Vec<u8>>,
    /// Bytes of metadata that have no place in the file.
    pub unused_metadata: u64,
    /// Why salvage had to leave some of the kept bytes out.
    pub fault: Option<String>,
}

/// Where the file goes.
pub trait Target: Write {
    /// Comes once, before any bytes. `original` is what was packed, which follows unless
    /// `audio_alone`.
    fn begin(&mut self, _original: Wrapper, _audio_alone: bool) -> Result<()> {
        Ok(())
    }
}

impl Target for Vec<u8> {}

/// Counts bytes, and drops them.
#[derive(Default)]
pub struct Counter(pub u64);

impl Target for Counter {}

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes the file that a stream holds, as the stream's contents come.
pub struct Restorer<'a> {
    header: Header,
    wish: Wish,
    target: &'a mut dyn Target,
    /// The metadata so far, until the file has begun.
    leading: Vec<u8>,
    /// What was packed.
    original: Wrapper,
    /// Whether the metadata has the tool's tag, and so is all part of the file.
    is_tagged: bool,
    /// What is being written, once the file has begun.
    wrapper: Option<Wrapper>,
    /// For compressed metadata, until some of it is lost.
    inflater: Option<Inflater>,
    pcm: Vec<u8>,
    /// For a stereo Amiga file: what waits for the end of the left channel.
    right_channel: Vec<u8>,
    frames: u64,
    is_damaged: bool,
    fault: Option<String>,
    filler: u64,
    unused_metadata: u64,
}

/// What a file had before its audio, unless the `kept` bytes are too many or do not inflate.
fn original_header(original: Wrapper, kept: &[u8]) -> Option<Vec<u8>> {
    if !original.is_deflated {
        return Some(kept.to_vec());
    }
    let mut header = Vec::new();
    let is_sound = Inflater::new().feed(kept, |bytes| {
        header.extend(bytes);
        ensure!(header.len() <= MAX_HEADER_BYTES);
        Ok(())
    });
    is_sound.ok()?.then_some(header)
}

impl<'a> Restorer<'a> {
    /// For the stream that has this `header`.
    pub fn new(header: Header, wish: Wish, target: &'a mut dyn Target) -> Self {
        Self {
            header,
            wish,
            target,
            leading: Vec::new(),
            original: Wrapper::plain(header.format.depth()),
            is_tagged: false,
            wrapper: None,
            inflater: None,
            pcm: Vec::new(),
            right_channel: Vec::new(),
            frames: 0,
            is_damaged: false,
            fault: None,
            filler: 0,
            unused_metadata: 0,
        }
    }

    /// Takes the next thing in the stream.
    pub fn add(&mut self, content: &Content) -> Result<()> {
        match content {
            Content::Audio(samples) => self.audio(samples),
            Content::Metadata(piece) => self.metadata(piece),
            Content::Damage(damage) => self.damage(damage),
        }
    }

    /// What was packed, as far as is known.
    pub fn original(&self) -> Wrapper {
        self.original
    }

    /// Notes why the whole file cannot be given back. That is an error if it is what was wished.
    fn fall_short(&mut self, cause: &str) -> Result<()> {
        match self.wish {
            Wish { audio_alone: true, .. } => {}
            Wish { salvage: true, .. } => _ = self.fault.get_or_insert(cause.into()),
            _ => bail!("{cause}; `bitpack unpack --wav` gives the audio alone"),
        }
        Ok(())
    }

    /// Writes what goes before the audio, unless that is done.
    fn begin(&mut self) -> Result<Wrapper> {
        if let Some(wrapper) = self.wrapper {
            return Ok(wrapper);
        }
        let (format, metadata) = (self.header.format, std::mem::take(&mut self.leading));
        match Wrapper::of(&metadata, format) {
            Ok(Some(original)) => (self.original, self.is_tagged) = (original, true),
            Ok(None) => {}
            Err(error) => self.fall_short(&error.to_string())?,
        }
        let kept = &metadata[self.original.tag().len()..];
        let audio_alone =
            self.wish.audio_alone || self.wish.salvage && !self.can_salvage_header(kept)?;
        let wrapper = if audio_alone { Wrapper::plain(format.depth()) } else { self.original };
        (self.wrapper, self.inflater) = (Some(wrapper), wrapper.is_deflated.then(Inflater::new));
        self.target.begin(self.original, audio_alone)?;
        if wrapper.is_plain() {
            let bytes =
                self.header.frames.map_or(u64::MAX, |frames| frames * format.frame_bytes() as u64);
            self.target.write_all(&plain_header(format, bytes, wrapper.pad(bytes)))?;
        }
        self.metadata(kept)?;
        Ok(wrapper)
    }

    /// Half a header is worse than a plain one.
    fn can_salvage_header(&mut self, kept: &[u8]) -> Result<bool> {
        if self.original.is_plain() || self.original.kind == Kind::Raw {
            return Ok(self.fault.is_none());
        }
        let Some(header) = original_header(self.original, kept) else {
            return self.fall_short(BAD_DEFLATE).map(|()| false);
        };
        Ok(!self.is_damaged || Layout::find(&mut Input::pipe(&header[..])).is_ok())
    }

    fn metadata(&mut self, piece: &[u8]) -> Result<()> {
        let Some(wrapper) = self.wrapper else {
            self.leading.extend(piece);
            if self.leading.len() > MAX_TAG_BYTES + MAX_HEADER_BYTES {
                self.begin()?;
            }
            return Ok(());
        };
        self.end_audio()?;
        match &mut self.inflater {
            Some(inflater) if !wrapper.is_plain() => {
                if !inflater.feed(piece, |bytes| Ok(self.target.write_all(bytes)?))? {
                    self.inflater = None;
                    self.fall_short(BAD_DEFLATE)?;
                }
            }
            _ if wrapper.is_plain() || wrapper.is_deflated => {
                self.unused_metadata += piece.len() as u64
            }
            _ => self.target.write_all(piece)?,
        }
        Ok(())
    }

    fn audio(&mut self, samples: &[i32]) -> Result<()> {
        let Wrapper { kind, encoding, .. } = self.begin()?;
        self.pcm.clear();
        self.frames += (samples.len() / self.header.format.channels()) as u64;
        if kind == Kind::StereoAmiga {
            let channel =
                |first: usize| Vec::from_iter(samples.iter().skip(first).step_by(2).copied());
            encoding.encode(&channel(0), &mut self.pcm);
            encoding.encode(&channel(1), &mut self.right_channel);
            ensure!(
                self.right_channel.len() as u64 <= MAX_PLANAR_BYTES / 2,
                "it is too long for a stereo Amiga file; --wav gives the audio alone"
            );
        } else {
            encoding.encode(samples, &mut self.pcm);
        }
        Ok(self.target.write_all(&self.pcm)?)
    }

    fn end_audio(&mut self) -> io::Result<()> {
        self.target.write_all(&std::mem::take(&mut self.right_channel))
    }

    fn damage(&mut self, damage: &Damage) -> Result<()> {
        ensure!(self.wish.salvage, "{}; --salvage unpacks what is intact", damage.error);
        self.is_damaged = true;
        let (frames, channels) = (&damage.frames, self.header.format.channels());
        let metadata_bytes = damage.metadata.end - damage.metadata.start;
        if frames.is_empty() && metadata_bytes == 0 {
            return Ok(());
        }
        let wrapper = self.begin()?;
        self.filler += (frames.end - frames.start) * (channels * wrapper.encoding.bytes()) as u64
            + metadata_bytes;
        ensure!(
            self.filler <= MAX_FILLER,
            "over {} GiB is lost, which is too much to fill in",
            MAX_FILLER >> 30
        );
        let silence = vec![0; if frames.is_empty() { 0 } else { CHUNK_FRAMES * channels }];
        for start in frames.clone().step_by(CHUNK_FRAMES) {
            self.audio(
                &silence[..(frames.end - start).min(CHUNK_FRAMES as u64) as usize * channels],
            )?;
        }
        if metadata_bytes > 0 && wrapper.is_deflated {
            self.inflater = None;
        } else if metadata_bytes > 0 && !wrapper.is_plain() {
            self.end_audio()?;
            io::copy(&mut io::repeat(0).take(metadata_bytes), self.target)?;
        }
        Ok(())
    }

    /// Ends the file.
    pub fn finish(mut self) -> Result<Restored> {
        let (wrapper, format) = (self.begin()?, self.header.format);
        self.end_audio()?;
        if !self.is_damaged && !self.inflater.as_ref().is_none_or(Inflater::is_between_streams) {
            self.fall_short("the compressed bytes around the audio are cut short")?;
        } else if !self.is_damaged && self.is_tagged && self.unused_metadata > 0 {
            self.fall_short("its metadata keeps bytes that a plain WAV file has no place for")?;
        }
        let bytes = self.frames * format.frame_bytes() as u64;
        let mut exact_header = None;
        if self.header.frames.is_some() {
            self.target.write_all(&[0][..wrapper.pad(bytes) as usize])?;
        } else if wrapper.is_plain() {
            // No pad byte: under a header without a length, it would read as a sample.
            exact_header = Some(plain_header(format, bytes, 0));
        }
        let Self { original, unused_metadata, fault, .. } = self;
        Ok(Restored { original, exact_header, unused_metadata, fault })
    }
}
