//! Writes a file, once the metadata before its audio has said what kind it is.

use std::io::{self, Read, Write};

use anyhow::{Result, anyhow, ensure};
use bitpack_core::chunked::{CHUNK_FRAMES, Format, Header};

use super::losses::Losses;
use super::packed::Damage;
use super::surroundings::Surroundings;
use crate::advice::{Advice, advised};
use crate::deflate::Inflater;
use crate::input::Input;
use crate::kinds::meaning::Meaning;
use crate::kinds::{Kind, Layout, MAX_PLANAR_BYTES};
use crate::wav_writer::{UNKNOWN_BYTES, check_rate, is_too_long, plain_header, valid_header};
use crate::wrapper::Wrapper;

const BAD_DEFLATE: &str =
    "the compressed bytes around the audio (the original's header and tags) are damaged";

/// Opens the output, once. It is told what was packed, and whether only the audio of that follows.
pub type Open<'a, W> = &'a dyn Fn(Wrapper, bool) -> Result<W>;

/// A header with what was learnt too late for the first one: the length, or the speakers.
pub struct ExactHeader {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// How much longer it is than the first, as it is when the audio turns out to need RF64.
    pub growth: usize,
}

/// What is left to do or say at the end.
pub struct Restored<W> {
    /// The output.
    pub out: W,
    /// What was packed.
    pub original: Wrapper,
    /// A header to put in place of the first one, if the output allows.
    pub exact_header: Option<ExactHeader>,
    /// What was left out.
    pub losses: Losses,
    /// Why the stream's samples are not the file's audio, if they are not.
    pub misreading: Option<anyhow::Error>,
    /// If only the audio was written: how many of the bytes that were left out may be more audio.
    pub possible_audio: Option<u64>,
}

pub struct Writer<W> {
    out: W,
    header: Header,
    pub surroundings: Surroundings,
    /// Whether the metadata has the tool's tag, and so is all part of the file.
    is_tagged: bool,
    /// Whether the tool may have packed the stream, so that a plain header is the original's own. It gives
    /// a plain WAV file no tag, but always a length.
    may_be_tools: bool,
    /// What is being written.
    wrapper: Wrapper,
    /// If that is the audio alone, what was known of it at the start.
    alone: Option<Meaning>,
    /// For compressed metadata, until some of it is lost.
    inflater: Option<Inflater>,
    pcm: Vec<u8>,
    /// For a stereo Amiga file: what waits for the end of the left channel.
    right_channel: Vec<u8>,
    frames: u64,
}

impl<W: Write> Writer<W> {
    /// Writes what goes before the audio.
    pub fn begin(
        mut header: Header,
        metadata: &[u8],
        open: Open<W>,
        losses: &mut Losses,
    ) -> Result<Self> {
        let plain = Wrapper::plain(header.format.depth());
        let tagged = Wrapper::of(metadata, header.format)
            .or_else(|error| losses.fall_short(error).map(|()| None))?;
        let original = tagged.unwrap_or(plain);
        let kept = &metadata[original.tag().len()..];
        let mut surroundings = Surroundings::new(original, header.format.channels(), kept);
        let alone = if losses.wish.audio_alone {
            Some(surroundings.meaning()?)
        } else {
            (losses.wish.salvage && !can_salvage_header(&surroundings, losses)?)
                .then(Meaning::default)
        };
        if alone.is_some() {
            let rate = losses.wish.rate.unwrap_or(header.format.sample_rate());
            check_rate(rate).map_err(|fault| advised(fault, [Advice::GiveRate(losses.wish)]))?;
            header.format = Format::new(header.format.channels(), header.format.depth(), rate)?;
        }
        if tagged.is_some() && alone.is_some() {
            surroundings.look_for_audio();
        }
        let wrapper = if alone.is_some() { plain } else { original };
        let mut writer = Self {
            out: open(original, alone.is_some())?,
            header,
            surroundings,
            is_tagged: tagged.is_some(),
            may_be_tools: tagged.is_some() || metadata.is_empty() && header.frames.is_some(),
            wrapper,
            alone,
            inflater: wrapper.is_deflated.then(Inflater::new),
            pcm: Vec::new(),
            right_channel: Vec::new(),
            frames: 0,
        };
        if wrapper.is_plain() {
            writer.out.write_all(&writer.first_header())?;
        }
        writer.kept(kept, losses)?;
        Ok(writer)
    }

    /// The header that is written before the audio, if the file's own is not.
    fn first_header(&self) -> Vec<u8> {
        self.wav_header(self.alone, self.header.frames)
    }

    /// The header of the audio `alone`, or else of a plain file.
    fn wav_header(&self, alone: Option<Meaning>, frames: Option<u64>) -> Vec<u8> {
        let format = self.header.format;
        let bytes = frames.map_or(UNKNOWN_BYTES, |frames| frames * format.frame_bytes() as u64);
        // Under a first header without a length, a pad byte would read as a sample.
        let pad = if self.header.frames.is_some() { self.wrapper.pad(bytes) } else { 0 };
        let plain = plain_header(format, bytes, pad);
        match alone {
            Some(meaning) => valid_header(format, meaning.speakers, bytes, pad),
            None if !self.may_be_tools && frames.is_some() && is_too_long(&plain) => {
                valid_header(format, 0, bytes, pad)
            }
            None => plain,
        }
    }

    /// Writes the file's own bytes for a piece of metadata.
    pub fn kept(&mut self, piece: &[u8], losses: &mut Losses) -> Result<()> {
        self.end_audio()?;
        match &mut self.inflater {
            Some(inflater) if !self.wrapper.is_plain() => {
                if !inflater.feed(piece, |bytes| Ok(self.out.write_all(bytes)?))? {
                    self.inflater = None;
                    losses.fall_short(anyhow!(BAD_DEFLATE))?;
                }
            }
            _ if self.wrapper.is_plain() || self.wrapper.is_deflated => {
                losses.unused_metadata += piece.len() as u64
            }
            _ => self.out.write_all(piece)?,
        }
        Ok(())
    }

    pub fn audio(&mut self, samples: &[i32]) -> Result<()> {
        let Wrapper { kind, encoding, .. } = self.wrapper;
        self.pcm.clear();
        self.frames += (samples.len() / self.header.format.channels()) as u64;
        if kind == Kind::STEREO_AMIGA {
            let channel =
                |first: usize| Vec::from_iter(samples.iter().skip(first).step_by(2).copied());
            encoding.encode(&channel(0), &mut self.pcm);
            encoding.encode(&channel(1), &mut self.right_channel);
            ensure!(
                self.right_channel.len() as u64 <= MAX_PLANAR_BYTES / 2,
                advised(anyhow!("it is too long for a stereo Amiga file"), [Advice::AudioAlone])
            );
        } else if let Some(meaning) = self.alone.filter(|meaning| meaning.scale_bits > 0) {
            let rescaled = Vec::from_iter(samples.iter().map(|&sample| meaning.rescale(sample)));
            encoding.encode(&rescaled, &mut self.pcm);
        } else {
            encoding.encode(samples, &mut self.pcm);
        }
        Ok(self.out.write_all(&self.pcm)?)
    }

    fn end_audio(&mut self) -> io::Result<()> {
        self.out.write_all(&std::mem::take(&mut self.right_channel))
    }

    /// Puts silence and zeros in the place of what `damage` took.
    pub fn fill(&mut self, damage: &Damage, losses: &mut Losses) -> Result<()> {
        let (frames, channels) = (&damage.frames, self.header.format.channels());
        let frame_bytes = (channels * self.wrapper.encoding.bytes()) as u64;
        let metadata_bytes = damage.metadata.end - damage.metadata.start;
        losses.fill((frames.end - frames.start) * frame_bytes + metadata_bytes)?;
        let silence = vec![0; if frames.is_empty() { 0 } else { CHUNK_FRAMES * channels }];
        for start in frames.clone().step_by(CHUNK_FRAMES) {
            let len = (frames.end - start).min(CHUNK_FRAMES as u64) as usize;
            self.audio(&silence[..len * channels])?;
        }
        if metadata_bytes > 0 && self.wrapper.is_deflated {
            self.inflater = None;
        } else if metadata_bytes > 0 && !self.wrapper.is_plain() {
            self.end_audio()?;
            io::copy(&mut io::repeat(0).take(metadata_bytes), &mut self.out)?;
        }
        Ok(())
    }

    pub fn finish(mut self, mut losses: Losses) -> Result<Restored<W>> {
        self.end_audio()?;
        if !losses.is_damaged && !self.inflater.as_ref().is_none_or(Inflater::is_between_streams) {
            losses.fall_short(anyhow!("the compressed bytes around the audio (the original's header and tags) are cut short"))?;
        } else if !losses.is_damaged && self.is_tagged && losses.unused_metadata > 0 {
            losses.fall_short(anyhow!("its metadata says that it is a plain WAV file, but also has bytes that such a file has no place for"))?;
        }
        if self.header.frames.is_some() {
            let bytes = self.frames * self.header.format.frame_bytes() as u64;
            self.out.write_all(&[0][..self.wrapper.pad(bytes) as usize])?;
        }
        let misreading = self.surroundings.meaning().err();
        let exact_header = match self.alone {
            Some(first) if losses.wish.audio_alone => Some(self.last_header(first)?),
            alone => self.wrapper.is_plain().then(|| self.wav_header(alone, Some(self.frames))),
        };
        let exact_header = exact_header.map(|bytes| ExactHeader {
            growth: bytes.len().saturating_sub(self.first_header().len()),
            bytes,
        });
        let original = self.surroundings.original;
        let possible_audio = self.surroundings.possible_audio();
        Ok(Restored { out: self.out, original, exact_header, losses, misreading, possible_audio })
    }

    /// The header of the audio alone, once the chunks after the audio have had their say too.
    fn last_header(&self, first: Meaning) -> Result<Vec<u8>> {
        let last = self.surroundings.meaning()?;
        ensure!(
            first.scale_bits == last.scale_bits,
            advised(
                anyhow!("it holds Cool Edit's floats, but says so only after them"),
                [Advice::WholeFile]
            )
        );
        let [first, last] =
            [first, last].map(|meaning| self.wav_header(Some(meaning), Some(self.frames)));
        Ok(if first.len() == last.len() { last } else { first })
    }
}

/// Half a header is worse than a plain one.
fn can_salvage_header(kept: &Surroundings, losses: &mut Losses) -> Result<bool> {
    if kept.original.is_plain() || kept.original.kind == Kind::RAW {
        return Ok(losses.fault.is_none());
    }
    let Some(header) = &kept.header else {
        return losses.fall_short(anyhow!(BAD_DEFLATE)).map(|()| false);
    };
    Ok(!losses.is_damaged || Layout::find(&mut Input::pipe(&header[..])).is_ok())
}

#[test]
fn the_header_grows_when_a_stream_of_unknown_length_passes_4_gib() {
    let header = Header::parse(include_bytes!("../../../../c_tests/frozen/v1/piped.bpk")).unwrap();
    for (frames, growth) in [(1000, 0), (1 << 32, 36)] {
        let mut losses = Losses::default();
        let mut writer = Writer::begin(header, &[], &|_, _| Ok(Vec::new()), &mut losses).unwrap();
        writer.frames = frames;
        let Restored { out, exact_header, .. } = writer.finish(losses).unwrap();
        let exact = exact_header.unwrap();
        assert_eq!((exact.growth, exact.bytes.len()), (growth, out.len() + growth));
    }
}
