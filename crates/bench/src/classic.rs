//! The classic format against the reference C.

use std::array;
use std::hint::black_box;

use bitpack_interop::{Classic, Library};

use crate::Libraries;
use crate::corpus::{Corpus, song_waves};
use crate::measure::{heading, in_rounds, megabytes_per_second, peak_kib, row, seconds, speedup};

const CALLS: [&str; 3] = ["`bitpack`, flags 3", "`bitpack_best`", "`bitunpack`"];

/// Seconds for one pass over all of `waves`, for each of `CALLS`.
fn time(codec: Classic, waves: &[&[i16]]) -> [f64; 3] {
    let streams: Vec<_> = waves.iter().map(|wave| (codec.best(wave), *wave)).collect();
    let unpack = |(packed, wave): &(bitpack_interop::Packed, &[i16])| {
        codec.unpack(&packed.bytes, packed.bits, wave.len(), packed.flags).expect("it unpacks")
    };
    assert!(streams.iter().all(|stream| *unpack(stream) == *stream.1));
    [
        seconds(|| waves.iter().for_each(|wave| drop(codec.pack(wave, 3)))),
        seconds(|| waves.iter().for_each(|wave| drop(codec.best(wave)))),
        seconds(|| streams.iter().for_each(|stream| drop(unpack(stream)))),
    ]
}

fn total(waves: &[&[i16]]) -> usize {
    waves.iter().map(|wave| wave.len()).sum()
}

/// `time` for the reference, if there is one, and for each of our `libraries`.
fn compare<const N: usize>(
    reference: Option<Classic>,
    libraries: [Library; N],
    waves: &[&[i16]],
) -> (Option<[f64; 3]>, [[f64; 3]; N]) {
    let round = || {
        let theirs = reference.map(|codec| time(codec, waves));
        (theirs, libraries.map(|library| time(Classic::new(library, ""), waves)))
    };
    let faster = |a: [f64; 3], b: [f64; 3]| array::from_fn(|call| a[call].min(b[call]));
    in_rounds(round, |a, b| {
        (a.0.zip(b.0).map(|(a, b)| faster(a, b)), array::from_fn(|i| faster(a.1[i], b.1[i])))
    })
}

pub fn corpus(&Libraries { vector, simd128, portable, small }: &Libraries, corpus: &Corpus) {
    println!("MB/s (ratio to the reference)\n");
    heading(&["modules", "call", "reference", "vector", "128-bit", "portable", "small"]);
    for (name, prefix) in [("tuned", "tracker"), ("untuned", "untuned tracker")] {
        let waves = corpus.waves(prefix);
        if waves.is_empty() {
            continue;
        }
        let rate = |seconds: f64| megabytes_per_second(total(&waves), seconds);
        let (reference, ours) =
            compare(Classic::reference(), [vector, simd128, portable, small], &waves);
        for (i, call) in CALLS.iter().enumerate() {
            let theirs = reference.map(|times| times[i]);
            let ours =
                ours.map(|times| format!("{} ({})", rate(times[i]), speedup(times[i], theirs)));
            row(name, [call.to_string(), theirs.map_or("-".into(), rate)].into_iter().chain(ours));
        }
    }
    let waves = corpus.waves("tracker");
    let copy = seconds(|| waves.iter().for_each(|wave| drop(black_box(wave.to_vec()))));
    let rate = megabytes_per_second(total(&waves), copy);
    println!("\n`malloc` and `memcpy` of the tuned files: {rate} MB/s.");
}

pub fn inputs(libraries: &Libraries, corpus: &Corpus) {
    let tracker = corpus.waves("tracker");
    let pieces =
        |len: usize| tracker.iter().flat_map(|wave| wave.chunks_exact(len).take(16)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut generate = |sample: fn(usize, i16) -> i16| -> Vec<i16> {
        (0..1 << 20).map(|i| sample(i, random.i16(..))).collect()
    };
    let made = [
        ("silence", generate(|_, _| 0)),
        ("loud noise", generate(|_, noise| noise)),
        ("runs of 1", generate(|i, _| -((i % 2) as i16))),
        ("runs of 2", generate(|i, _| -((i / 2 % 2) as i16))),
        ("runs of 4", generate(|i, _| -((i / 4 % 2) as i16))),
        ("runs of 100", generate(|i, _| -((i / 100 % 2) as i16))),
    ];
    let mut inputs: Vec<(&str, Vec<&[i16]>)> = vec![
        ("64 samples", pieces(64)),
        ("256 samples", pieces(256)),
        ("mono16", corpus.waves("mono16")),
    ];
    let songs = song_waves(Classic::new(libraries.vector, "")).unwrap_or_default();
    let short: Vec<&[i16]> =
        songs.iter().filter(|wave| wave.len() <= 256).map(|wave| &wave[..]).collect();
    inputs.splice(..0, (!short.is_empty()).then_some(("songs' waves of up to 256", short)));
    inputs.extend(made.iter().map(|(name, samples)| (*name, samples.chunks(1 << 15).collect())));

    println!("MB/s (ratio to the reference; the portable path's ratio)\n");
    heading(&[&["input"][..], &CALLS].concat());
    let reference = Classic::reference();
    for (name, waves) in inputs {
        let (reference, [vector, portable]) =
            compare(reference, [libraries.vector, libraries.portable], &waves);
        let cell = |i: usize| {
            let ratio = |times: [f64; 3]| speedup(times[i], reference.map(|times| times[i]));
            format!(
                "{} ({}; {})",
                megabytes_per_second(total(&waves), vector[i]),
                ratio(vector),
                ratio(portable)
            )
        };
        row(name, (0..3).map(cell));
    }
}

/// The same 100 million samples, cut into ever fewer calls.
pub fn scaling(libraries: &Libraries, corpus: &Corpus) {
    const SAMPLES: usize = 100_000_000;
    // A period of 100,000 gives every length the same planes to code. It is a hundred excerpts,
    // and too long for the branch predictor to learn.
    let tracker = corpus.waves("tracker8");
    let period: Vec<i16> = tracker
        .iter()
        .filter_map(|wave| wave.get(2000..3000))
        .take(100)
        .flatten()
        .copied()
        .collect();
    let samples: Vec<i16> = period.into_iter().cycle().take(SAMPLES).collect();
    let codec = Classic::new(libraries.vector, "");
    println!("Nanoseconds per sample\n");
    heading(&[&["samples per call"][..], &CALLS].concat());
    for len in [100_000, 1_000_000, 10_000_000, SAMPLES] {
        let times = time(codec, &samples.chunks(len).collect::<Vec<_>>());
        row(&len.to_string(), times.map(|time| format!("{:.2}", time * 1e9 / SAMPLES as f64)));
    }

    let packed = codec.best(&samples);
    // The kernel's count lags by a few hundred KiB, so it can fall just short of the output.
    let beyond = |peak: Option<i64>, bytes: usize| {
        peak.map_or("-".into(), |peak| (peak - bytes as i64 / 1024).max(0).to_string())
    };
    println!(
        "\nPeak memory beyond input and output at {SAMPLES} samples, in KiB: `bitpack_best` {}, `bitunpack` {}.",
        beyond(peak_kib(|| drop(codec.best(&samples))), packed.bytes.len()),
        beyond(
            peak_kib(|| drop(codec.unpack(&packed.bytes, packed.bits, SAMPLES, packed.flags))),
            2 * SAMPLES
        ),
    );
}
