mod best;
mod chips;
mod corners;
mod damage;
mod frozen;
mod playback;
mod player;
mod round_trips;
mod rules;
mod seeks;
mod streams;
mod waves;
mod wide;

use std::vec::Vec;

use fastrand::Rng;

use super::container::record::Record;
use super::*;
use crate::signals;

const DEPTHS: [Depth; 3] = [Depth::Bits8, Depth::Bits16, Depth::Bits24];

fn format(channels: usize, depth: Depth) -> Format {
    Format::new(channels, depth, 44_100).unwrap()
}

fn mono() -> Format {
    format(1, Depth::Bits16)
}

/// Interleaved channels, some of which follow the one before.
fn audio(rng: &mut Rng, format: Format, frames: usize) -> Vec<i32> {
    let mut channels: Vec<Vec<i16>> = Vec::new();
    for _ in 0..format.channels() {
        let mut channel = signals::random(rng, frames);
        if let Some(before) = channels.last().filter(|_| rng.bool()) {
            channel.iter_mut().zip(before).for_each(|(own, other)| *own = other ^ *own >> 13);
        }
        channels.push(channel);
    }
    let low_bits = rng.choice([0, 255]).unwrap();
    let sample = |i: usize| {
        let sample = i32::from(channels[i % channels.len()][i / channels.len()]);
        (sample << 8 | rng.i32(0..=low_bits)) >> (24 - format.depth().bits())
    };
    (0..frames * format.channels()).map(sample).collect()
}

/// A note of two decaying partials, with `noise` in its last places, for `bits`.
fn note(rng: &mut Rng, bits: u32, period: f64, noise: i32, frames: usize) -> Vec<i32> {
    let at = |i: usize| {
        let phase = i as f64 * core::f64::consts::TAU / period;
        let level = (-(i as f64) / 90_000.0).exp() * f64::from(3 << (bits - 3));
        (level * (0.8 * phase.sin() + 0.2 * (3.005 * phase).sin())).round() as i32
            + rng.i32(-noise..=noise)
    };
    (0..frames).map(at).collect()
}

/// Packs on every path to the same bytes, which come back in every way of reading.
fn pack_checked(format: Format, effort: Effort, samples: &[i32]) -> Vec<u8> {
    let (packer, frames) = (Packer::new(format).effort(effort), samples.len() / format.channels());
    let [file, other] = crate::all_paths().map(|path| packer.on(path).pack(samples).unwrap());
    assert!(file == other && file.len() <= packer.max_packed_bytes(frames as u64, 0).unwrap());
    for path in crate::all_paths() {
        let reader = Reader::new(&file).unwrap().on(path);
        assert!(reader.unpack::<i32>().unwrap() == samples, "{format:?}, {frames} frames");
        let middle = &samples[frames / 3 * format.channels()..frames * 3 / 4 * format.channels()];
        let mut out = std::vec![0; middle.len()];
        assert!(reader.unpack_range(frames as u64 / 3, &mut out).is_ok() && out == middle);
    }
    assert!(salvage(&file) == Salvage { samples: samples.to_vec(), ..Salvage::default() });
    file
}

fn into(file: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<(), Error> {
    |bytes| {
        file.extend(bytes);
        Ok(())
    }
}

/// Hands out `bytes`, at most `most` at a time.
fn from<'a>(bytes: &'a mut &[u8], most: usize) -> impl FnMut(&mut [u8]) -> Result<usize, Error> {
    move |buffer| {
        let len = buffer.len().min(bytes.len()).min(most);
        buffer[..len].copy_from_slice(&bytes[..len]);
        *bytes = &bytes[len..];
        Ok(len)
    }
}

/// A stream with metadata on both sides of its audio.
fn stream(format: Format, samples: &[i32], known_length: bool) -> Vec<u8> {
    let (mut file, frames) = (Vec::new(), (samples.len() / format.channels()) as u64);
    let mut encoder = Packer::new(format).encoder(known_length.then_some(frames)).unwrap();
    encoder.write_metadata(b"before", &mut into(&mut file)).unwrap();
    encoder.write(samples, &mut into(&mut file)).unwrap();
    encoder.write_metadata(b"after", &mut into(&mut file)).unwrap();
    encoder.finish(&mut into(&mut file)).unwrap();
    file
}

/// The header, then each record.
fn parts(file: &[u8]) -> Vec<&[u8]> {
    let header = Header::parse(file).unwrap();
    let (first, mut rest) = file.split_at(header.byte_len);
    let mut parts = std::vec![first];
    while !rest.is_empty() {
        let record;
        (record, rest) = rest.split_at(Record::parse(&header, rest).unwrap().byte_len());
        parts.push(record);
    }
    parts
}

/// All that a decoder gives when it is told to go on after errors.
#[derive(Debug, Default, PartialEq)]
struct Salvage {
    samples: Vec<i32>,
    metadata: Vec<u8>,
    errors: Vec<Error>,
}

fn salvage(mut file: &[u8]) -> Salvage {
    let (mut source, mut all) = (from(&mut file, 1000), Salvage::default());
    let mut decoder = match Decoder::new(&mut source) {
        Ok(decoder) => decoder,
        Err(error) => return Salvage { errors: std::vec![error], ..all },
    };
    let (channels, mut out) = (decoder.header().format.channels(), [1; 5000]);
    loop {
        let result = decoder.read_frames(&mut out, &mut source, &mut into(&mut all.metadata));
        match result {
            Ok(0) => return all,
            Ok(frames) => all.samples.extend(&out[..frames * channels]),
            Err(error) => all.errors.push(error),
        }
    }
}

fn unpack(file: &[u8]) -> Result<Vec<i32>, Error> {
    Reader::new(file)?.unpack()
}

fn kind<T>(result: Result<T, Error>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind)
}
