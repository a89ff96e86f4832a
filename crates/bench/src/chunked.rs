//! The chunked format against FLAC, WavPack and xz.

use std::time::Instant;
use std::{env, fs};

use bitpack_interop::{Classic, root};

use crate::Libraries;
use crate::chart::{self, Panel, Point};
use crate::codecs::{Codec, peers};
use crate::corpus::{Audio, Corpus};
use crate::measure::{heading, row, speedup};

const ROUNDS: usize = 7;
/// Contenders take turns on this much PCM at a time, so that a busy moment of the machine falls on all.
const TURN_BYTES: usize = 4 << 20;

/// One codec at one effort, over one set.
#[derive(Clone, Copy, Default)]
struct Figures {
    bytes: usize,
    pack_seconds: f64,
    unpack_seconds: f64,
}

struct Contender {
    codec: Codec,
    /// Those whose packing is not reported, or takes minutes, pack fewer times.
    pack_rounds: usize,
}

fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Adds each contender's fastest round on `files` to its figures.
fn take_turns(contenders: &[Contender], files: &[&Audio], figures: &mut [Figures]) {
    let longest = files.iter().map(|audio| audio.wide.len()).max().unwrap_or(0);
    let (mut bytes, mut samples) = (vec![0; 4 * longest + 10_000], vec![0; longest]);
    let mut packed = vec![vec![Vec::new(); files.len()]; contenders.len()];
    let mut fastest = vec![
        Figures { bytes: 0, pack_seconds: f64::MAX, unpack_seconds: f64::MAX };
        contenders.len()
    ];
    for round in 0..ROUNDS {
        for ((Contender { codec, pack_rounds }, packed), fastest) in
            contenders.iter().zip(&mut packed).zip(&mut fastest)
        {
            if round < *pack_rounds {
                let mut seconds = 0.0;
                for (audio, packed) in files.iter().zip(&mut *packed) {
                    let mut len = 0;
                    seconds += timed(|| len = codec.pack(audio, &mut bytes));
                    *packed = bytes[..len].to_vec();
                    codec.unpack(audio, packed, &mut samples);
                    codec.verify(audio, &samples);
                }
                fastest.pack_seconds = fastest.pack_seconds.min(seconds);
            }
        }
        for ((Contender { codec, .. }, packed), fastest) in
            contenders.iter().zip(&packed).zip(&mut fastest)
        {
            let seconds = timed(|| {
                files
                    .iter()
                    .zip(packed)
                    .for_each(|(audio, packed)| codec.unpack(audio, packed, &mut samples))
            });
            fastest.unpack_seconds = fastest.unpack_seconds.min(seconds);
        }
    }
    for ((figures, fastest), packed) in figures.iter_mut().zip(fastest).zip(packed) {
        figures.bytes += packed.iter().map(Vec::len).sum::<usize>();
        figures.pack_seconds += fastest.pack_seconds;
        figures.unpack_seconds += fastest.unpack_seconds;
    }
}

fn measure<const N: usize>(contenders: &[Contender; N], files: &[Audio]) -> [Figures; N] {
    let (mut figures, mut turn) = ([Figures::default(); N], Vec::new());
    for (index, audio) in files.iter().enumerate() {
        turn.push(audio);
        if turn.iter().map(|audio| audio.pcm.len()).sum::<usize>() >= TURN_BYTES
            || index + 1 == files.len()
        {
            take_turns(contenders, &std::mem::take(&mut turn), &mut figures);
        }
    }
    figures
}

/// Each channel as a stream of its own.
fn classic_bytes(codec: Classic, audio: &Audio) -> usize {
    let channels = audio.channels as usize;
    let channel = |first: usize| audio.samples[first..].iter().step_by(channels).copied().collect();
    (0..channels).map(channel).map(|samples: Vec<i16>| codec.best(&samples).bytes.len()).sum()
}

pub fn corpus(libraries: &Libraries, corpus: &Corpus) {
    let (peers, classic) = (peers(), Classic::new(libraries.vector, ""));
    let contenders = [
        (Codec::peer(peers, "flac", 8), 3),
        (Codec::peer(peers, "flac", 5), 3),
        (Codec::peer(peers, "wavpack", 1), 1),
        (Codec::peer(peers, "xz", 6), 1),
        (Codec::ours(libraries.vector, 0), 3),
        (Codec::ours(libraries.vector, 1), 3),
        (Codec::ours(libraries.vector, 2), 2),
        (Codec::ours(libraries.simd128, 0), 3),
        (Codec::ours(libraries.simd128, 2), 1),
        (Codec::ours(libraries.portable, 0), 2),
    ]
    .map(|(codec, pack_rounds)| Contender { codec, pack_rounds });
    let (mut sizes, mut packing, mut unpacking, mut panels) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for set in &corpus.sets {
        let [flac, level_5, wavpack, xz, default, fast, best, simd128, simd128_best, portable] =
            measure(&contenders, &set.files);
        let pcm_bytes = set.files.iter().map(|audio| audio.pcm.len()).sum::<usize>() as f64;
        let percent = |bytes: usize| 100.0 * bytes as f64 / pcm_bytes;
        let smaller = |ours: Figures, theirs: Figures| {
            format!("{:.1}%", 100.0 - 100.0 * ours.bytes as f64 / theirs.bytes as f64)
        };
        let classic = match set.files[0].bits {
            16 => format!(
                "{:.2}",
                percent(set.files.iter().map(|audio| classic_bytes(classic, audio)).sum())
            ),
            _ => "-".into(),
        };
        let cells = [xz, wavpack, flac, fast, default, best]
            .map(|figures| format!("{:.2}", percent(figures.bytes)));
        sizes.push(
            [&[classic], &cells[..], &[smaller(default, flac), smaller(best, default)]].concat(),
        );

        let rate = |seconds: f64| pcm_bytes / seconds / 1e6;
        let cell =
            |ours: f64, theirs: f64| format!("{:.0} ({})", rate(ours), speedup(ours, Some(theirs)));
        packing.push(vec![
            cell(fast.pack_seconds, level_5.pack_seconds),
            cell(default.pack_seconds, flac.pack_seconds),
            format!(
                "{:.1} ({:.0} times the default's time)",
                rate(best.pack_seconds),
                best.pack_seconds / default.pack_seconds
            ),
            cell(simd128.pack_seconds, flac.pack_seconds),
            cell(portable.pack_seconds, flac.pack_seconds),
        ]);
        unpacking.push(
            [default, best, simd128, simd128_best, portable, wavpack, xz]
                .map(|of| cell(of.unpack_seconds, flac.unpack_seconds))
                .to_vec(),
        );
        let points = [
            ("bitpack", default),
            ("bitpack --best", best),
            ("FLAC -8", flac),
            ("WavPack -hh", wavpack),
            ("xz", xz),
        ];
        let points = points.map(|(name, of)| Point {
            name,
            percent: percent(of.bytes),
            megabytes_per_second: rate(of.unpack_seconds),
        });
        if !set.name.starts_with("untuned") {
            panels.push(Panel { set: set.name, points: points.into() });
        }
    }
    let table = |title: &str, columns: &[&str], rows: Vec<Vec<String>>| {
        println!("{title}\n");
        heading(&[&["set"], columns].concat());
        corpus.sets.iter().zip(rows).for_each(|(set, cells)| row(set.name, cells));
        println!();
    };
    let columns = [
        "classic",
        "xz",
        "WavPack",
        "FLAC",
        "fast",
        "default",
        "best",
        "default under FLAC",
        "best under default",
    ];
    table("Percent of the PCM", &columns, sizes);
    table(
        "Packing: MB/s (ratio to libFLAC: level 5 for fast, otherwise level 8)",
        &["fast", "default", "best", "default, 128-bit", "default, portable"],
        packing,
    );
    table(
        "Unpacking: MB/s (ratio to libFLAC)",
        &[
            "default",
            "best",
            "default, 128-bit",
            "best, 128-bit",
            "default, portable",
            "WavPack",
            "xz",
        ],
        unpacking,
    );
    let path =
        root().join(env::var_os("BITPACK_CHART").unwrap_or("target/size-and-speed.svg".into()));
    fs::write(&path, chart::draw(&panels)).expect("the chart can be written");
    println!("The chart is {}.", path.display());
}
