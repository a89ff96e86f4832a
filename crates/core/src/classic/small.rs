//! The classic codec in the least code, for the `small` feature: a plane at a time, with no tiles,
//! tables or vectors.

use super::runs::{self, Edges};
use super::{Error, Options, PLANES, Plane, PlaneKind, Stream};
use crate::bits::{BitReader, BitWriter};
use crate::codes::{get_gamma, put_gamma};

/// Samples whose bits of one plane are gathered at once.
const WORD: usize = 32;

/// Steps 1 and 2 for a sample.
fn encode(options: Options, before: i16, sample: i16) -> u16 {
    let value = sample.wrapping_sub(if options.delta { before } else { 0 }) as u16;
    let biased = value ^ 0x8000;
    if options.gray { biased ^ biased >> 1 } else { value }
}

fn decode(options: Options, before: i16, mut value: u16) -> i16 {
    if options.gray {
        value = [1, 2, 4, 8].iter().fold(value, |value, shift| value ^ value >> shift) ^ 0x8000;
    }
    (value as i16).wrapping_add(if options.delta { before } else { 0 })
}

/// One plane of some samples.
#[derive(Clone, Copy)]
struct Bits<'a> {
    samples: &'a [i16],
    options: Options,
    plane: usize,
}

impl Bits<'_> {
    /// The bits of the samples from number `start` on, and how many they are.
    // One copy serves measuring and writing, which the feature's limit of size needs.
    #[inline(never)]
    fn word(&self, start: usize) -> (u32, u32) {
        let mut before = start.checked_sub(1).map_or(0, |before| self.samples[before]);
        let (mut word, mut len) = (0, 0);
        for &sample in self.samples[start..].iter().take(WORD) {
            word |= u32::from(encode(self.options, before, sample) >> self.plane & 1) << len;
            (before, len) = (sample, len + 1);
        }
        (word, len)
    }

    /// Writes the first bit and each run but the last. Stops early if that passes `most_bits`.
    #[inline(never)]
    fn write_runs(&self, most_bits: u32, out: &mut BitWriter) -> Edges {
        let (mut level, mut run_start, count) = (self.word(0).0 & 1, 0, self.samples.len() as u32);
        out.put_field(level, 1);
        let first_bit = out.bit_len();
        for start in (0..count).step_by(WORD) {
            let (word, len) = self.word(start as usize);
            let mut edges = (word ^ (word << 1 | level)) & u32::MAX >> (32 - len);
            level = word >> (len - 1);
            while edges != 0 {
                let end = start + edges.trailing_zeros();
                put_gamma(end - run_start, out);
                (run_start, edges) = (end, edges & (edges - 1));
            }
            if out.bit_len() - first_bit > most_bits {
                break;
            }
        }
        let code_bits = out.bit_len() - first_bit;
        Edges { last_word: level.into(), samples_seen: count, run_start, code_bits }
    }
}

/// The cheapest way to store each plane.
pub(super) fn measure(samples: &[i16], options: Options) -> [Plane; PLANES] {
    // Widened 8-bit audio has many planes that never change, and one pass finds them all.
    let (first, mut before) = (samples.first().map_or(0, |&first| encode(options, 0, first)), 0);
    let mut changing = 0;
    for &sample in samples {
        (changing, before) = (changing | (encode(options, before, sample) ^ first), sample);
    }
    let mut planes = [Plane::EMPTY; PLANES];
    for (plane, cheapest) in planes.iter_mut().enumerate() {
        let edges = if changing >> plane & 1 == 0 {
            Edges { last_word: (first >> plane).into(), ..Edges::START }
        } else {
            // A writer with no bytes only counts.
            Bits { samples, options, plane }
                .write_runs(samples.len() as u32, &mut BitWriter::default())
        };
        *cheapest = runs::cheapest(&edges);
    }
    planes
}

pub(super) fn write(samples: &[i16], options: Options, planes: &[Plane; PLANES], out: &mut [u8]) {
    let mut out = BitWriter::new(out, 0);
    for (plane, &Plane { kind, .. }) in planes.iter().enumerate() {
        let bits = Bits { samples, options, plane };
        out.put_field(kind as u32, PlaneKind::CODE_BITS);
        match kind {
            PlaneKind::Zeros | PlaneKind::Ones => {}
            PlaneKind::Literal => (0..samples.len()).step_by(WORD).for_each(|start| {
                let (word, len) = bits.word(start);
                out.put_field(word, len);
            }),
            PlaneKind::Runs => runs::finish(&bits.write_runs(u32::MAX, &mut out), &mut out),
        }
    }
}

/// Returns how many bits the planes took. With an empty `out`, it only checks them.
// One copy serves checking and unpacking, which the feature's limit of size needs.
#[inline(never)]
pub(super) fn read(stream: &Stream, out: &mut [i16]) -> Result<u32, Error> {
    let (mut input, count) = (BitReader::new(stream.bytes), stream.sample_count);
    // Until the last pass, `out` has the bits of literal planes, and the edges of the others.
    let (mut level, mut literal_planes) = (0, 0);
    out.fill(0);
    for plane in 0..PLANES {
        match PlaneKind::from_code(input.get_field(PlaneKind::CODE_BITS)) {
            PlaneKind::Zeros => {}
            PlaneKind::Ones => level |= 1 << plane,
            PlaneKind::Literal => {
                let mut bits = input;
                for values in out.chunks_mut(WORD) {
                    let word = bits.get_field(WORD as u32);
                    for (index, value) in values.iter_mut().enumerate() {
                        *value |= ((word >> index & 1) << plane) as i16;
                    }
                }
                literal_planes |= 1 << plane;
                input.skip(count as u32);
            }
            PlaneKind::Runs => {
                level |= (input.get_field(1) << plane) as u16;
                let mut at = 0;
                while at < count {
                    let run = get_gamma(&mut input).map(|run| run as usize);
                    at += run.filter(|&run| run <= count - at).ok_or(Error::Damaged)?;
                    out.get_mut(at).into_iter().for_each(|value| *value |= 1 << plane);
                }
            }
        }
        if input.bit_position() > u64::from(stream.bit_len) {
            return Err(Error::Damaged);
        }
    }
    let mut before = 0;
    for value in out {
        level = (level & !literal_planes) ^ *value as u16;
        before = decode(stream.options, before, level);
        *value = before;
    }
    Ok(input.bit_position() as u32)
}
