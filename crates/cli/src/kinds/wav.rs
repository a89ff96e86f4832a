//! WAV files, in RIFF, RIFX and RF64 form.

use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow, bail};
use bitpack_core::chunked::Format;

use super::chunks::{self, Chunk, FORM_BYTES, Found, Order};
use super::meaning::{Kept, Meaning};
use super::{Kind, Layout, compressed, format, too_wide, unknown};
use crate::advice::{Advice, advised};
use crate::input::{Input, READ_AHEAD};
use crate::pcm::Encoding;

impl Kind {
    /// Any WAV file but the two below.
    pub const WAV: Self = Self {
        letter: b'W',
        name: "WAV",
        extensions: |_| &["wav"],
        forms: &[
            (b"RIFF????WAVE", |input, start| find(input, start, Order::Little)),
            (b"RF64????WAVE", |input, start| find(input, start, Order::Little)),
            (b"BW64????WAVE", |input, start| find(input, start, Order::Little)),
            (b"RIFX????WAVE", |input, start| find(input, start, Order::Big)),
        ],
        meaning,
    };
    /// A 44-byte header, the audio, and a zero if that makes the length even.
    pub const PLAIN_WAV: Self =
        Self { letter: b'P', forms: &[], meaning: Meaning::usual, ..Self::WAV };
    /// The same, without that zero.
    pub const UNPADDED_WAV: Self = Self { letter: b'U', ..Self::PLAIN_WAV };
}

const INTEGERS: u64 = 1;
const FLOATS: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;
/// The usual compressed formats, which ffmpeg decodes: ADPCM, A-law, mu-law, IMA ADPCM, TrueSpeech, GSM,
/// MP2 and MP3.
const DECODABLE: [u64; 8] = [2, 6, 7, 0x11, 0x22, 0x31, 0x50, 0x55];
/// Cool Edit stores floats under the tag of integers. These are the powers of two of their full scales.
const COOL_EDIT_16_8: u32 = 15;
const COOL_EDIT_24_0: u32 = 23;

/// The fields of a `fmt ` chunk.
struct Fmt {
    tag: u64,
    channels: u64,
    rate: u64,
    bytes_per_second: u64,
    block_align: u64,
    bits: u64,
    valid_bits: u64,
    speakers: u32,
    /// What follows the common fields.
    extension: Vec<u8>,
}

impl Fmt {
    fn read(chunk: &Chunk, order: Order) -> Result<Self> {
        let bytes = chunk.fields("fmt", 16)?;
        let field = |at: usize, len: usize| order.number(&bytes[at..at + len]);
        let (is_extensible, bits) = (field(0, 2) == EXTENSIBLE && bytes.len() >= 28, field(14, 2));
        Ok(Self {
            // The tag starts a GUID. Some writers of RIFX swap two bytes of that, and others four.
            tag: if is_extensible { field(24, 2).max(field(26, 2)) } else { field(0, 2) },
            channels: field(2, 2),
            rate: field(4, 4),
            bytes_per_second: field(8, 4),
            block_align: field(12, 2),
            bits,
            valid_bits: if is_extensible && field(18, 2) != 0 {
                field(18, 2).min(bits)
            } else {
                bits
            },
            speakers: if is_extensible { field(20, 4) as u32 } else { 0 },
            extension: bytes[16..].into(),
        })
    }

    /// The full scale of Cool Edit's floats, if the header is like those that it gives them. That of
    /// 24.0 is also the header of 24-bit integers in four bytes.
    fn cool_edit_scale_bits(&self) -> Option<u32> {
        match (self.tag, self.bits, &self.extension[..]) {
            _ if self.block_align != 4 * self.channels => None,
            (INTEGERS, 32, [2, 0, 1, 0]) => Some(COOL_EDIT_16_8),
            (INTEGERS, 24, extension) if extension.len() <= 4 => Some(COOL_EDIT_24_0),
            _ => None,
        }
    }

    /// How best to keep a file that is refused. A sample that `--raw` has no size for counts as several channels.
    fn keep(&self) -> Advice {
        let bytes = self.bits.div_ceil(8);
        let encoding = if bytes.is_multiple_of(2) { Encoding::S16 } else { Encoding::U8 };
        let channels = (self.channels * bytes) as usize / encoding.bytes();
        let format = Format::new(channels, encoding.depth(), self.rate as u32);
        format.map_or(Advice::KeepBytes, |format| Advice::KeepSamples(encoding, format))
    }

    /// The refusal of a sound file that has that `oddity`.
    fn unread(&self, oddity: &str) -> Error {
        advised(
            anyhow!("it has a layout that bitpack does not read: {oddity}"),
            [Advice::ExportAsPcm, self.keep()],
        )
    }
}

/// The refusal of a file whose audio is in pieces, in a `LIST` of the type `wavl`, if it is one.
fn wave_list(input: &mut Input, start: u64, order: Order) -> Option<Error> {
    let mut next = start + FORM_BYTES;
    let fmt = Fmt::read(&chunks::find(input, next, order, "fmt ").ok()??, order).ok()?;
    loop {
        let list = chunks::find(input, next, order, "LIST").ok()??;
        if list.bytes.starts_with(b"wavl") {
            return Some(fmt.unread("its audio is in a list of pieces (wavl)"));
        }
        next = list.start + list.size.next_multiple_of(2);
    }
}

fn find(input: &mut Input, start: u64, order: Order) -> Result<Layout> {
    let Found { description, audio, optional: ds64 } =
        chunks::walk(input, start, order, ["fmt ", "data"], "ds64")
            .map_err(|error| wave_list(input, start, order).unwrap_or(error))?;
    let size = match ds64 {
        Some(ds64) => true_size(input, &audio, &ds64, order)?,
        None => audio.size,
    };
    let audio_bytes = chunks::audio_bytes(input, audio.start, size, order)?;
    let fmt = Fmt::read(&description, order)?;
    let encoding = encoding(input, &fmt, order, audio.start, audio_bytes)?;
    let format = format(Kind::WAV, fmt.channels, encoding, fmt.rate as u32)?;
    Ok(Layout { kind: Kind::WAV, format, encoding, order, header_bytes: audio.start, audio_bytes })
}

fn meaning(kept: Kept) -> Result<Meaning> {
    let order = Order::of_file(kept.header);
    let Some(fmt) = kept.find("fmt ", order)?.and_then(|chunk| Fmt::read(&chunk, order).ok())
    else {
        return Meaning::usual(kept);
    };
    let scale_bits = match (fmt.cool_edit_scale_bits(), kept.encoding) {
        (Some(bits), Encoding::F32) => bits,
        (Some(COOL_EDIT_16_8), _) => {
            bail!(advised(
                anyhow!("it holds Cool Edit's floats, which were packed as integers"),
                [Advice::Repack]
            ))
        }
        _ => 0,
    };
    Ok(Meaning { speakers: fmt.speakers, scale_bits })
}

/// RF64 has the size of the audio in `ds64`, and should have all ones in the chunk's own head. Where
/// both are given, a writer has left one stale, and a stale size is the smaller.
fn true_size(input: &mut Input, audio: &Chunk, ds64: &Chunk, order: Order) -> Result<u64> {
    let stated = ds64.fields("ds64", 16).map(|fields| order.number(&fields[8..16]));
    if audio.size == u32::MAX.into() {
        return stated;
    }
    let room = input.byte_len()?.map_or(u64::MAX, |len| len.saturating_sub(audio.start));
    Ok(stated.ok().filter(|&size| size <= room).unwrap_or(0).max(audio.size))
}

fn encoding(
    input: &mut Input,
    fmt: &Fmt,
    order: Order,
    start: u64,
    audio_bytes: u64,
) -> Result<Encoding> {
    let is_cool_edit = match fmt.cool_edit_scale_bits().filter(|_| order == Order::Little) {
        Some(COOL_EDIT_24_0) => holds_floats(input, start, audio_bytes)?,
        scale => scale.is_some(),
    };
    // The bits overrule the block align, but for 24 bits in four bytes if the samples bear that out.
    let may_be_padded = (17..=24).contains(&fmt.valid_bits)
        && (fmt.bits == 32 || fmt.block_align == 4 * fmt.channels);
    Ok(match (fmt.tag, fmt.bits.div_ceil(8)) {
        _ if is_cool_edit => Encoding::F32,
        (INTEGERS, 3 | 4) if may_be_padded && order == Order::Little => {
            let rate_agrees = fmt.bytes_per_second == 4 * fmt.channels * fmt.rate;
            let otherwise =
                if fmt.bits == 32 || rate_agrees { Encoding::S32 } else { Encoding::S24 };
            padded_encoding(input, start, audio_bytes)?.unwrap_or(otherwise)
        }
        (INTEGERS, 1) => Encoding::U8,
        (INTEGERS, bytes @ 2..=4) => Encoding::signed(bytes, order),
        (FLOATS, 4) if order == Order::Little => Encoding::F32,
        (FLOATS, 4) => Encoding::F32Big,
        (INTEGERS | FLOATS, _) => {
            bail!(too_wide(fmt.bits, fmt.bits == 64 && order == Order::Little))
        }
        (EXTENSIBLE, _) if fmt.extension.len() < 12 => {
            bail!(fmt.unread("its extensible fmt chunk does not say what the samples are"))
        }
        (tag, _) if DECODABLE.contains(&tag) => bail!(compressed(&format!("format {tag:#06x}"))),
        (tag, _) => bail!(unknown(&format!("tag {tag:#06x}"), fmt.keep())),
    })
}

/// Whether the first sound in the audio is floats of Cool Edit's 24.0.
///
/// As floats, integers are tiny, huge or NaN, unless they stay near half of full scale. A square wave
/// may do that, so the floats must also differ in size.
fn holds_floats(input: &mut Input, start: u64, audio_bytes: u64) -> Result<bool> {
    /// From 2^-40 to 2^8 times full scale.
    const EXPONENTS: RangeInclusive<u8> = 110..=158;
    for done in (0..audio_bytes).step_by(READ_AHEAD) {
        let bytes =
            input.look(start + done, (audio_bytes - done).min(READ_AHEAD as u64) as usize)?;
        let sizes = Encoding::F32.decode(&bytes).into_iter().map(|word| word & i32::MAX);
        let mut exponents =
            Vec::from_iter(sizes.filter(|&size| size != 0).map(|size| (size >> 23) as u8));
        if !exponents.is_empty() || bytes.len() < READ_AHEAD {
            let odd = exponents.iter().filter(|exponent| !EXPONENTS.contains(exponent)).count();
            let are_plausible = odd <= exponents.len() / 100;
            exponents.sort_unstable();
            exponents.dedup();
            return Ok(are_plausible && exponents.len() > 2);
        }
    }
    Ok(false)
}

/// How 24 bits lie in each four bytes. Writers disagree on which byte is the spare one, whatever
/// their header says, so every sample is checked.
fn padded_encoding(input: &mut Input, start: u64, audio_bytes: u64) -> Result<Option<Encoding>> {
    let mut candidates = vec![Encoding::S24High, Encoding::S24Low, Encoding::S24LowUnextended];
    let mut done = 0;
    while done < audio_bytes && !candidates.is_empty() {
        let wanted = (audio_bytes - done).min(READ_AHEAD as u64) as usize;
        let bytes = input.look(start + done, wanted)?;
        candidates.retain(|encoding| encoding.holds(&bytes));
        if bytes.len() < wanted {
            // A long pipe may yet hold anything, and 32 bits hold that too.
            if input.byte_len()?.is_none() && !candidates.is_empty() {
                return Ok(Some(Encoding::S32));
            }
            break;
        }
        done += wanted as u64;
    }
    Ok(candidates.first().copied())
}
