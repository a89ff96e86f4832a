//! What a packed file's own header says of its audio, beyond the stream's format. `--wav` needs that.

use anyhow::{Result, bail};

use super::chunks::{self, Chunk, Order};
use super::{amiga, id3_bytes, wav};
use crate::input::Input;
use crate::pcm::Encoding;
use crate::wrapper::{Kind, Wrapper};

/// What the samples of a stream mean.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Meaning {
    /// WAVE's mask of the channels' speakers, or 0 if none is stated.
    pub speakers: u32,
    /// Full scale is 2 to this power. It is 0 but for Cool Edit's floats.
    pub scale_bits: u32,
}

impl Meaning {
    /// From the bytes that a file has before its audio, and the first of those after. An error if the
    /// stream's samples are not the file's audio, so that only the whole file can be given back.
    pub fn of(original: Wrapper, header: &[u8], trailer: &[u8]) -> Result<Self> {
        let find = |id: &str, order: Order| find_kept(header, trailer, id, order);
        match original.kind {
            Kind::Wav => {
                let magic = header.get(id3_bytes(header) as usize..).unwrap_or_default();
                let order = if magic.starts_with(b"RIFX") { Order::Big } else { Order::Little };
                let fmt = find("fmt ", order)?.and_then(|chunk| wav::Fmt::read(&chunk, order).ok());
                fmt.map_or(Ok(Self::default()), |fmt| Self::of_wav(&fmt, original.encoding))
            }
            Kind::Amiga => match find("CHAN", Order::Big)?.map_or(1, |chan| amiga::channels(&chan))
            {
                1 => Ok(Self::default()),
                2 => bail!("it is a stereo Amiga file that was packed as mono; {REPACK}"),
                _ => bail!(
                    "it is a four-channel Amiga file, whose channels were packed one after another; \
                     `bitpack unpack` gives the file, which sox can convert"
                ),
            },
            _ => Ok(Self::default()),
        }
    }

    fn of_wav(fmt: &wav::Fmt, encoding: Encoding) -> Result<Self> {
        let scale_bits = match (fmt.cool_edit_scale_bits(), encoding) {
            (Some(bits), Encoding::F32) => bits,
            (Some(wav::COOL_EDIT_16_8), _) => {
                bail!("it holds Cool Edit's floats, which were packed as integers; {REPACK}")
            }
            _ => 0,
        };
        Ok(Self { speakers: fmt.speakers, scale_bits })
    }

    /// A float `sample`, as its bits, at the usual full scale of 1.
    pub fn rescale(self, sample: i32) -> i32 {
        (f32::from_bits(sample as u32) / (1 << self.scale_bits) as f32).to_bits() as i32
    }
}

const REPACK: &str = "`bitpack unpack` gives the file, and packing that again gives its audio";

fn find_kept(header: &[u8], trailer: &[u8], id: &str, order: Order) -> Result<Option<Chunk>> {
    // A pad byte may start the trailer.
    for (bytes, first) in [(header, id3_bytes(header) + 12), (trailer, 0), (trailer, 1)] {
        if let Some(chunk) = chunks::find(&mut Input::pipe(bytes), first, order, id)? {
            return Ok(Some(chunk));
        }
    }
    Ok(None)
}
