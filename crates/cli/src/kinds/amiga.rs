//! The Amiga's 8SVX and 16SV files.

use anyhow::{Result, anyhow, bail, ensure};

use super::chunks::{self, Chunk, FORM_BYTES, Found, Order};
use super::meaning::{Kept, Meaning};
use super::{Kind, Layout, compressed, format, unknown};
use crate::advice::{Advice, advised};
use crate::input::Input;
use crate::pcm::Encoding;

impl Kind {
    /// Mono 8SVX or 16SV.
    pub const AMIGA: Self = Self {
        letter: b'M',
        name: "Amiga",
        extensions: |encoding| match encoding {
            Encoding::S8 => &["8svx", "iff", "svx"],
            _ => &["16sv", "iff", "svx"],
        },
        forms: &[
            (b"FORM????8SVX", |input, start| find(input, start, Encoding::S8)),
            (b"FORM????16SV", |input, start| find(input, start, Encoding::S16Big)),
        ],
        meaning,
    };
    /// The same, with all of the left channel before the right.
    pub const STEREO_AMIGA: Self =
        Self { letter: b'S', forms: &[], meaning: Meaning::usual, ..Self::AMIGA };
}

/// The most audio in a stereo file. All of its left channel comes first, so it is held in memory.
pub const MAX_PLANAR_BYTES: u64 = 16 << 20;
const ORDER: Order = Order::Big;

/// The channels that a `CHAN` chunk gives.
fn channels(chan: &Chunk) -> usize {
    match chan.bytes.get(..4).map(|word| ORDER.number(word)) {
        Some(6) => 2,
        // A bit for each speaker. Programs differ on which is the first.
        Some(15 | 30) => 4,
        _ => 1,
    }
}

fn meaning(kept: Kept) -> Result<Meaning> {
    match kept.find("CHAN", ORDER)?.map_or(1, |chan| channels(&chan)) {
        1 => Meaning::usual(kept),
        2 => Err(advised(
            anyhow!("it is a stereo Amiga file that was packed as mono"),
            [Advice::Repack],
        )),
        _ => Err(advised(
            anyhow!(
                "it is a four-channel Amiga file, whose channels were packed one after another"
            ),
            [Advice::WholeFile],
        )),
    }
}

fn find(input: &mut Input, start: u64, encoding: Encoding) -> Result<Layout> {
    let Found { description, audio, optional: chan } =
        chunks::walk(input, start, ORDER, ["VHDR", "BODY"], "CHAN")?;
    let vhdr = description.fields("VHDR", 16)?;
    match vhdr[15] {
        0 => {}
        1 | 2 => bail!(compressed("delta-compressed 8SVX")),
        code => bail!(unknown(&format!("compression {code}"), Advice::KeepBytes)),
    }
    let audio_bytes = chunks::audio_bytes(input, audio.start, audio.size, ORDER)?;
    let chan = match chan {
        None => chunks::find(input, start + FORM_BYTES, ORDER, "CHAN")?,
        before_audio => before_audio,
    };
    // The metadata has no code for four channels, so those are packed as one.
    let is_stereo = chan.is_some_and(|chan| channels(&chan) == 2);
    if is_stereo {
        // Where the right channel starts depends on the length, which a pipe must be read to learn.
        let len =
            input.look(audio.start, audio_bytes.min(MAX_PLANAR_BYTES + 1) as usize)?.len() as u64;
        ensure!(
            len <= MAX_PLANAR_BYTES && (len == audio_bytes || input.byte_len()?.is_some()),
            advised(
                anyhow!(
                    "a stereo Amiga file may have at most {} MiB of audio",
                    MAX_PLANAR_BYTES >> 20
                ),
                [Advice::KeepBytes]
            )
        );
    }
    let kind = if is_stereo { Kind::STEREO_AMIGA } else { Kind::AMIGA };
    let format =
        format(kind, 1 + u64::from(is_stereo), encoding, ORDER.number(&vhdr[12..14]) as u32)?;
    Ok(Layout { kind, format, encoding, order: ORDER, header_bytes: audio.start, audio_bytes })
}
