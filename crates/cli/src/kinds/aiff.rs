//! AIFF files, and AIFF-C files that are not compressed.

use anyhow::{Result, anyhow, bail};

use super::chunks::{self, Found, Order};
use super::meaning::Meaning;
use super::{Kind, Layout, compressed, damaged, format, too_wide, unknown};
use crate::advice::{Advice, advised};
use crate::input::Input;
use crate::pcm::Encoding;

impl Kind {
    /// AIFF or AIFF-C.
    pub const AIFF: Self = Self {
        letter: b'A',
        name: "AIFF",
        extensions: |_| &["aiff", "aif", "aifc"],
        forms: &[
            (b"FORM????AIFF", |input, start| find(input, start, false)),
            (b"FORM????AIFC", |input, start| find(input, start, true)),
        ],
        meaning: Meaning::usual,
    };
}

const ORDER: Order = Order::Big;
/// The usual compressed forms, which ffmpeg decodes.
const DECODABLE: [&[u8; 4]; 7] = [b"ulaw", b"alaw", b"ima4", b"mac3", b"mac6", b"gsm ", b"qdm2"];

fn find(input: &mut Input, start: u64, is_aifc: bool) -> Result<Layout> {
    let Found { description, audio, .. } = chunks::walk(input, start, ORDER, ["COMM", "SSND"], "")?;
    let comm = description.fields("COMM", if is_aifc { 22 } else { 18 })?;
    let (channels, bits) = (ORDER.number(&comm[..2]), ORDER.number(&comm[6..8]));
    let coding = if is_aifc { comm[18..22].to_ascii_lowercase() } else { b"none".into() };
    let encoding = match (&coding[..], bits.div_ceil(8)) {
        (b"none" | b"twos", bytes @ 1..=4) => Encoding::signed(bytes, Order::Big),
        (b"sowt", bytes @ 1..=4) => Encoding::signed(bytes, Order::Little),
        (b"raw ", 1) => Encoding::U8,
        (b"in24", _) => Encoding::S24Big,
        (b"in32", _) => Encoding::S32Big,
        (b"42ni" | b"42n1", _) => Encoding::S24,
        (b"23ni", _) => Encoding::S32,
        (b"fl32", _) => Encoding::F32Big,
        (b"fl64", _) => return Err(too_wide(64, true)),
        (b"none" | b"twos" | b"sowt", _) => return Err(too_wide(bits, false)),
        (b"able", _) => bail!(advised(
            anyhow!(
                "it holds Ableton's protected audio (able), which only Live can play or export"
            ),
            [Advice::KeepBytes]
        )),
        (coding, _) => {
            let name = comm[18..22].escape_ascii().to_string();
            let is_known = DECODABLE.iter().any(|known| known[..] == *coding);
            bail!(if is_known { compressed(&name) } else { unknown(&name, Advice::KeepBytes) });
        }
    };

    // The sound chunk starts with the length of a gap before the audio, and a block size.
    let gap = audio.bytes.get(..8).ok_or_else(|| damaged("its SSND chunk is too short"))?;
    let skipped = 8 + ORDER.number(&gap[..4]);
    let header_bytes = audio.start + skipped;
    let audio_bytes =
        chunks::audio_bytes(input, header_bytes, audio.size.saturating_sub(skipped), ORDER)?;
    let format = format(Kind::AIFF, channels, encoding, whole_hertz(&comm[8..18]))?;
    Ok(Layout { kind: Kind::AIFF, format, encoding, order: ORDER, header_bytes, audio_bytes })
}

/// Rounds an 80-bit float. The exact rate stays in the header that is kept.
fn whole_hertz(float: &[u8]) -> u32 {
    const BIAS: i32 = 16_383 + 63;
    let (exponent, mantissa) = (ORDER.number(&float[..2]) as i32, ORDER.number(&float[2..]));
    // A negative rate has its sign in the exponent's top bit, and gives 0.
    let is_positive = exponent < 0x8000;
    if is_positive { (mantissa as f64 * 2f64.powi(exponent - BIAS)).round() as u32 } else { 0 }
}
