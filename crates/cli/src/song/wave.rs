//! A wave as klystrack stores it.

use std::ops::Range;

use anyhow::{Context, Result};
use bitpack_core::classic::{Options, Stream};

use super::cursor::{self, Cursor, Flags, Stop};
use super::head::{HEAD_BYTES, Head, MAX_SAMPLES};
use crate::code_path;

pub const FIRST_PACKED_VERSION: u8 = 15;
/// From this version on, notes count from five octaves below C0.
const FIRST_LOW_VERSION: u8 = 35;

/// A wave, still packed.
#[derive(Clone)]
pub struct Wave {
    /// The instrument that holds it, if it is not in the file's own table.
    pub instrument: Option<usize>,
    /// Its number there. An instrument file's own wave is 0, its FM wave 1, and its operators' follow.
    pub slot: usize,
    /// Any text at all, or none.
    pub name: String,
    /// It plays at this rate on `base_note`.
    pub rate: u32,
    /// In 256ths of a semitone above C0.
    pub base_note: i32,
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
    /// Where it is in the file, with its fields.
    pub(super) place: Range<usize>,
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
    /// Reads the wave of a `slot`. The file's earlier waves have `samples_before`.
    pub(super) fn read(
        from: &mut Cursor,
        slot: usize,
        samples_before: u64,
    ) -> cursor::Result<Self> {
        let start = from.at;
        let Head { flags, rate, sample_count, repeats, note } = Head::of(from.take(HEAD_BYTES)?);
        let repeats = repeats.start..repeats.end.min(sample_count);
        let base_note = note as i32 - from.only(FIRST_LOW_VERSION.., 60 * 256) as i32;
        if samples_before + u64::from(sample_count) > MAX_SAMPLES {
            return Err(Stop::TooManySamples);
        }
        let mut classic = None;
        if sample_count > 0 && from.version >= FIRST_PACKED_VERSION {
            let Flags(bits) = flags;
            classic =
                Some(Classic { options: Options::from_flags(bits >> 3), bit_len: from.number(4)? });
        }
        let len = classic.map_or(2 * sample_count, |classic| classic.bit_len.div_ceil(8));
        Ok(Self {
            instrument: None,
            slot,
            name: String::new(),
            rate,
            base_note,
            repeats: Some(repeats).filter(|repeats| flags.has(0) && !repeats.is_empty()),
            is_ping_pong: flags.has(1),
            sample_count,
            classic,
            bytes: from.take(len as usize)?.to_vec(),
            place: start..from.at,
        })
    }

    /// Which wave it is, for a message.
    pub fn label(&self) -> String {
        match self.instrument {
            Some(instrument) => format!("instrument {instrument}: wave {}", self.slot),
            None => format!("wave {}", self.slot),
        }
    }

    /// Unpacks it.
    pub fn samples(&self) -> Result<Vec<i16>> {
        let Some(classic) = self.classic else {
            return Ok(self
                .bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| i16::from_le_bytes(pair))
                .collect());
        };
        self.unpack(classic).with_context(|| self.label())
    }

    pub(super) fn unpack(&self, Classic { options, bit_len }: Classic) -> Result<Vec<i16>> {
        let stream = Stream::new(&self.bytes, bit_len, self.sample_count as usize, options)?;
        Ok(stream.on(code_path()).unpack()?)
    }
}

/// The waves of a file that are in use, in the order that they were found.
#[derive(Default)]
pub(super) struct Found {
    pub waves: Vec<Wave>,
    pub samples: u64,
    /// After this come only a stream, slots that are all zeros, and names.
    pub fields_end: usize,
}

impl Found {
    /// Reads a wave. Returns it, unless its slot is empty.
    pub fn read(&mut self, from: &mut Cursor, slot: usize) -> cursor::Result<Option<&mut Wave>> {
        let wave = Wave::read(from, slot, self.samples)?;
        if from.file[wave.place.clone()].iter().any(|&byte| byte != 0) {
            self.fields_end = wave.place.start + HEAD_BYTES;
        }
        if wave.sample_count == 0 {
            return Ok(None);
        }
        self.samples += u64::from(wave.sample_count);
        self.waves.push(wave);
        Ok(self.waves.last_mut())
    }
}
