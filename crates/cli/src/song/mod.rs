//! Finds the waves in klystrack's songs (`.kt`) and instruments (`.ki`). All else in them is
//! stepped over.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use bitpack_core::classic::{Options, Stream};

use crate::code_path;
use crate::input::Input;
use crate::kinds::chunks::Order;

/// The largest file. It is read into memory.
pub const MAX_FILE_BYTES: u64 = 128 << 20;
/// The most samples in all of a file's waves. Four bytes of a stream can claim any number.
pub const MAX_SAMPLES: u64 = 1 << 25;
const FIRST_VERSION_WITH_WAVES: u8 = 12;
const LAST_VERSION: u8 = 27;
/// In an instrument file, the wave number that says that the wave follows.
const OWN_WAVE: u8 = 255;

/// Whether a file that starts with `bytes` is one of klystrack's.
pub fn is_song(bytes: &[u8]) -> bool {
    matches!(bytes.get(..8), Some(b"cyd!song" | b"cyd!inst" | b"cyd!efex"))
}

/// A song, an instrument or an effect.
pub struct Song {
    /// `song`, `instrument` or `effect`.
    pub kind: &'static str,
    /// Its version of klystrack's format.
    pub version: u8,
    /// The slots that are in use.
    pub waves: Vec<Wave>,
    /// The length of the file.
    pub byte_len: u64,
}

/// A wave, still packed.
pub struct Wave {
    /// Its number in the song. An instrument's own wave is 0, and its FM wave 1.
    pub slot: usize,
    /// Any text at all, or none.
    pub name: String,
    /// It plays at this rate on `base_note`.
    pub rate: u32,
    /// In 256ths of a semitone above C0.
    pub base_note: u16,
    /// The samples that it repeats.
    pub repeats: Option<Range<u32>>,
    /// Whether the loop goes back and forth.
    pub is_ping_pong: bool,
    /// Its length.
    pub sample_count: u32,
    /// How it is packed. Before version 15 it is plain samples.
    pub classic: Option<Classic>,
    /// As it is stored.
    pub bytes: Vec<u8>,
}

/// What reading a classic stream takes.
#[derive(Clone, Copy)]
pub struct Classic {
    /// Delta and Gray.
    pub options: Options,
    /// Its length.
    pub bit_len: u32,
}

impl Wave {
    /// Unpacks it.
    pub fn samples(&self) -> Result<Vec<i16>> {
        let Some(Classic { options, bit_len }) = self.classic else {
            return Ok(self
                .bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| i16::from_le_bytes(pair))
                .collect());
        };
        Stream::new(&self.bytes, bit_len, self.sample_count as usize, options)
            .and_then(|stream| stream.on(code_path()).unpack())
            .with_context(|| format!("wave {}", self.slot))
    }
}

impl Song {
    /// Reads a file that [`is_song`].
    pub fn read(mut input: Input) -> Result<Self> {
        let (mut file, known_len) = (Vec::new(), input.byte_len()?.unwrap_or(0));
        let fits = known_len <= MAX_FILE_BYTES
            && input.read_up_to(MAX_FILE_BYTES + 1, &mut file)? as u64 <= MAX_FILE_BYTES;
        ensure!(fits, "a klystrack file may have at most {} MiB", MAX_FILE_BYTES >> 20);
        let mut walk = Walk { file: &file, at: 0, version: 0, samples: 0 };
        let kind = match walk.take(8)? {
            b"cyd!song" => "song",
            b"cyd!inst" => "instrument",
            _ => "effect",
        };
        let version = walk.byte()?;
        ensure!(
            version <= LAST_VERSION,
            "version {version} is from the klystrack-plus fork, whose layout bitpack does not read; \
             klystrack's own versions end at {LAST_VERSION}"
        );
        walk.version = version;
        let waves = match kind {
            _ if version < FIRST_VERSION_WITH_WAVES => Vec::new(),
            "song" => walk.song()?,
            "instrument" => walk.instrument_file()?,
            _ => Vec::new(),
        };
        Ok(Self { kind, version, waves, byte_len: file.len() as u64 })
    }
}

struct Instrument {
    name: String,
    /// Its wave's number, and its FM wave's.
    waves: [u8; 2],
}

/// A place in a file.
struct Walk<'a> {
    file: &'a [u8],
    at: usize,
    version: u8,
    /// In the waves so far.
    samples: u64,
}

impl<'a> Walk<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let bytes = self.file[self.at..].get(..len).with_context(|| {
            format!(
                "the file is damaged or cut short: {len} bytes at byte {} go past its end",
                self.at
            )
        })?;
        self.at += len;
        Ok(bytes)
    }

    fn number(&mut self, len: usize) -> Result<u32> {
        Ok(Order::Little.number(self.take(len)?) as u32)
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// `len` in the versions from `first` on, and otherwise 0.
    fn since(&self, first: u8, len: usize) -> usize {
        if self.version >= first { len } else { 0 }
    }

    /// No encoding is stated. What is not UTF-8 is taken as Latin-1, in which any bytes are text.
    fn text(&mut self) -> Result<String> {
        let len = self.byte()?;
        let bytes = self.take(len.into())?.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from))
    }

    fn each<T>(
        &mut self,
        what: &str,
        count: usize,
        read: impl Fn(&mut Self, usize) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..count)
            .map(|index| read(self, index).with_context(|| format!("{what} {index}")))
            .collect()
    }

    fn song(&mut self) -> Result<Vec<Wave>> {
        let channels = usize::from(self.byte()?);
        self.take(2 + self.since(17, 2))?;
        let (instruments, patterns) = (self.byte()?, self.number(2)?);
        let steps = self.each("channel", channels, |walk, _| walk.number(2))?;
        self.take(13 + self.since(16, 1))?;
        self.text().context("the title")?;
        let effects = self.byte()?;
        self.each("effect", effects.into(), |walk, _| walk.effect())?;
        self.take(self.since(13, 2 * channels))?;
        self.each("instrument", instruments.into(), |walk, _| walk.instrument())?;
        self.take(5 * steps.iter().sum::<u32>() as usize).context("the sequence")?;
        self.each("pattern", patterns as usize, |walk, _| walk.pattern())?;
        let slots = self.byte().context("the count of waves")?.into();
        let mut waves = self.each("wave", slots, Self::wave)?;
        let names = self.each("the name of wave", self.since(26, slots), |walk, _| walk.text())?;
        waves.iter_mut().zip(names).for_each(|(wave, name)| wave.name = name);
        waves.retain(|wave| wave.sample_count > 0);
        Ok(waves)
    }

    fn instrument_file(&mut self) -> Result<Vec<Wave>> {
        let Instrument { name, waves: numbers } = self.instrument().context("the instrument")?;
        let mut waves = Vec::new();
        for slot in (0..2).filter(|&slot| numbers[slot] == OWN_WAVE) {
            let wave = self.wave(slot).with_context(|| format!("wave {slot}"))?;
            waves.extend((wave.sample_count > 0).then(|| Wave { name: name.clone(), ..wave }));
        }
        Ok(waves)
    }

    fn effect(&mut self) -> Result<()> {
        if self.version >= 22 {
            self.text()?;
        }
        let reverb = match self.version {
            27.. => 96,
            21.. => 33,
            _ => 34,
        };
        self.take(9 + reverb + 1 + self.since(19, 1)).map(drop)
    }

    fn instrument(&mut self) -> Result<Instrument> {
        self.take(17)?;
        let program = usize::from(self.byte()?);
        self.take(2 * program + 7 + self.since(20, 1))?;
        let name = self.text()?;
        self.take(11 + self.since(18, 1))?;
        let wave = self.byte()?;
        self.take(self.since(23, 11) + self.since(25, 1))?;
        let fm_wave = self.number(self.since(23, 1))? as u8;
        Ok(Instrument { name, waves: [wave, fm_wave] })
    }

    fn pattern(&mut self) -> Result<()> {
        let rows = self.number(2)? as usize;
        self.take(self.since(24, 1))?;
        let masks = self.take(rows.div_ceil(2))?;
        for row in 0..rows {
            let is_low_half = row % 2 == 1 || row == rows - 1;
            let mask = usize::from(masks[row / 2] >> if is_low_half { 0 } else { 4 });
            let has = |bit: usize| mask >> bit & 1;
            self.take(has(0) + has(1))?;
            let has_volume = self.number(has(2))? as usize >> 7;
            self.take(2 * has(3) + self.since(14, has_volume))?;
        }
        Ok(())
    }

    fn wave(&mut self, slot: usize) -> Result<Wave> {
        let (flags, rate, sample_count) = (self.number(4)?, self.number(4)?, self.number(4)?);
        let repeats = self.number(4)?..self.number(4)?.min(sample_count);
        let base_note = self.number(2)? as u16;
        self.samples += u64::from(sample_count);
        ensure!(
            self.samples <= MAX_SAMPLES,
            "it claims {sample_count} samples, and a file's waves may have at most {MAX_SAMPLES} in all"
        );
        let mut classic = None;
        if sample_count > 0 && self.version >= 15 {
            classic = Some(Classic {
                options: Options::from_flags(flags >> 3 & 3),
                bit_len: self.number(4)?,
            });
        }
        let len = classic.map_or(2 * sample_count, |classic| classic.bit_len.div_ceil(8));
        Ok(Wave {
            slot,
            name: String::new(),
            rate,
            base_note,
            repeats: Some(repeats).filter(|repeats| flags & 1 != 0 && !repeats.is_empty()),
            is_ping_pong: flags & 2 != 0,
            sample_count,
            classic,
            bytes: self.take(len as usize)?.to_vec(),
        })
    }
}
