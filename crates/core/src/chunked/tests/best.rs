//! The best effort: spans, and chunks that repeat.

use std::vec;

use super::*;

const CHUNK: usize = CHUNK_FRAMES;

fn default_size(format: Format, samples: &[i32]) -> usize {
    Packer::new(format).on(crate::all_paths()[1]).pack(samples).unwrap().len()
}

fn noise_loop(period: usize, channels: usize, frames: usize) -> Vec<i32> {
    let mut rng = Rng::with_seed(period as u64);
    let table: Vec<i32> = (0..period * channels).map(|_| rng.i32(-30_000..30_000)).collect();
    table.into_iter().cycle().take(frames * channels).collect()
}

#[test]
fn any_audio_comes_back_and_is_no_larger_than_by_default() {
    let mut rng = Rng::with_seed(1);
    let lengths = (0..40).chain([255, 511, 512, 513, 1024, 2500, 3000, 4097, 5000, 9000]);
    for (round, frames) in lengths.enumerate() {
        let format = format(1 + round % 2 + round % 7 / 6, DEPTHS[round % 3]);
        let samples = audio(&mut rng, format, frames);
        let file = pack_checked(format, Effort::Best, &samples);
        assert!(file.len() <= default_size(format, &samples));
        assert_eq!(Header::parse(&file).unwrap().version(), LATEST_VERSION);
    }
}

#[test]
fn the_fast_effort_is_never_smaller() {
    let mut rng = Rng::with_seed(5);
    for round in 0..300 {
        let format = format(1 + round % 2, DEPTHS[round % 3]);
        let frames = rng.usize(1..if round % 10 == 0 { 3000 } else { 200 });
        let samples = audio(&mut rng, format, frames);
        let packer = Packer::new(format).on(crate::all_paths()[1]);
        let [fast, best] = [Effort::Fast, Effort::Best]
            .map(|effort| packer.effort(effort).pack(&samples).unwrap());
        assert!(best.len() <= fast.len(), "round {round}: {} for {}", best.len(), fast.len());
    }
}

#[test]
fn a_silent_channel_costs_a_few_bytes() {
    let tone = note(&mut Rng::with_seed(6), 16, 90.0, 2, 3000);
    let beside_silence: Vec<i32> = tone.iter().flat_map(|&sample| [0, sample]).collect();
    let alone = pack_checked(mono(), Effort::Best, &tone).len();
    assert!(
        pack_checked(format(2, Depth::Bits16), Effort::Best, &beside_silence).len() < alone + 12
    );
    assert!(pack_checked(mono(), Effort::Best, &[0; CHUNK + 1]).len() < 50);
}

#[test]
fn the_other_efforts_write_version_1() {
    for (effort, depth) in [Effort::Default, Effort::Fast]
        .into_iter()
        .flat_map(|effort| DEPTHS.map(|depth| (effort, depth)))
    {
        assert_eq!(Packer::new(format(1, depth)).effort(effort).pack(&[1]).unwrap()[3], 1);
    }
}

#[test]
fn a_fading_echo_is_found_at_any_lag_and_width() {
    for (lag, depth) in
        [(50, Depth::Bits8), (200, Depth::Bits16), (1500, Depth::Bits16), (700, Depth::Bits24)]
    {
        let (mut rng, top) = (Rng::with_seed(2), 1 << (depth.bits() - 2));
        let mut samples: Vec<i32> = (0..lag).map(|_| rng.i32(-top..top)).collect();
        for at in lag..6000 {
            samples.push(samples[at - lag] * 63 / 64 + rng.i32(-1..=1));
        }
        let size = pack_checked(format(1, depth), Effort::Best, &samples).len();
        assert!(size < default_size(format(1, depth), &samples) * 2 / 3, "lag {lag}: {size}");
    }
}

/// gzip takes the table, 18 bytes of framing, and for every 258 bytes after it, 2 bits or the bits
/// of the distance.
#[test]
fn a_loop_of_any_length_costs_less_than_gzip_can() {
    let packer = Packer::new(mono()).effort(Effort::Best).on(crate::all_paths()[1]);
    for (period, frames) in [
        (1, CHUNK),
        (7, CHUNK),
        (32, CHUNK),
        (33, CHUNK),
        (256, CHUNK),
        (1001, 3 * CHUNK + 50),
        (8192, 9 * CHUNK),
    ] {
        let samples = noise_loop(period, 1, frames);
        let file = packer.pack(&samples).unwrap();
        assert!(
            file.len() <= 2 * period + 18 + 2 * frames / 258 * (period.ilog2() as usize).max(2) / 8,
            "period {period}: {}",
            file.len()
        );
        assert!(unpack(&file).unwrap() == samples);
    }
}

#[test]
fn a_short_loop_costs_little_more_than_its_table() {
    let packer = Packer::new(format(2, Depth::Bits16)).effort(Effort::Best);
    for (period, frames) in [(31, 62), (64, 128), (200, 800), (256, 2760)] {
        let samples = noise_loop(period, 2, frames);
        let file = packer.pack(&samples).unwrap();
        assert!(file.len() <= 4 * period + 70, "period {period}: {}", file.len());
        assert!(unpack(&file).unwrap() == samples);
    }
}

#[test]
fn any_range_of_a_loop_reads_and_the_loop_may_end() {
    let (format, mut rng) = (format(3, Depth::Bits16), Rng::with_seed(3));
    let samples = [noise_loop(77, 3, 3 * CHUNK + 500), noise_loop(30, 3, 2 * CHUNK)].concat();
    let file =
        Packer::new(format).effort(Effort::Best).on(crate::all_paths()[1]).pack(&samples).unwrap();
    let sizes: Vec<bool> = parts(&file)[1..].iter().map(|record| record.len() < 20).collect();
    assert_eq!(sizes, [false, true, true, false, true, true]);
    assert!(salvage(&file).samples == samples);
    for round in 0..40 {
        let len = rng.usize(..if round % 4 == 0 { 2 * CHUNK } else { 200 });
        let (first, mut out) = (rng.usize(..=samples.len() / 3 - len), vec![0; 3 * len]);
        Reader::new(&file).unwrap().unpack_range(first as u64, &mut out).unwrap();
        assert!(out == samples[3 * first..][..3 * len], "{len} from {first}");
    }
}

#[test]
fn a_repeat_is_lost_with_its_anchor_and_with_nothing_else() {
    let mut samples = [noise_loop(9, 1, 2 * CHUNK), noise_loop(50, 1, 3 * CHUNK)].concat();
    let file =
        Packer::new(mono()).effort(Effort::Best).on(crate::all_paths()[1]).pack(&samples).unwrap();
    let damaged = |chunk: usize| {
        let mut file = file.clone();
        let end = parts(&file)[..chunk + 2].concat().len();
        file[end - 1] ^= 1;
        file
    };
    let last = |file: &[u8]| Reader::new(file).unwrap().unpack_range(4 * CHUNK as u64, &mut [0]);
    assert_eq!(last(&damaged(3)), Ok(()));
    assert_eq!(last(&damaged(2)), Err(ErrorKind::Checksum.at(Place::Chunk(2))));
    samples[2 * CHUNK..].fill(0);
    let saved = salvage(&damaged(2));
    assert!(saved.samples == samples && saved.errors.len() == 3);
}

#[test]
fn a_stream_gives_the_bytes_of_the_whole() {
    let samples =
        [noise_loop(100, 1, 2 * CHUNK), note(&mut Rng::with_seed(4), 16, 90.0, 2, 3000)].concat();
    let (packer, mut file) =
        (Packer::new(mono()).effort(Effort::Best).on(crate::all_paths()[1]), Vec::new());
    let mut encoder = packer.encoder(Some(samples.len() as u64)).unwrap();
    samples.chunks(9999).for_each(|piece| encoder.write(piece, &mut into(&mut file)).unwrap());
    encoder.finish(&mut into(&mut file)).unwrap();
    assert!(file == packer.pack(&samples).unwrap());
}
