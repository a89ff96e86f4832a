//! Holds the vector kernels equal to the portable ones.

use fastrand::Rng;

use super::*;

/// Runs `kernel` on every path with the same random numbers, and compares the results.
fn paths_agree<R: PartialEq + core::fmt::Debug>(kernel: impl Fn(CodePath, &mut Rng) -> R) {
    for seed in 0..300 {
        let expected = kernel(CodePath::PORTABLE, &mut Rng::with_seed(seed));
        for path in CodePath::all().skip(1) {
            assert_eq!(kernel(path, &mut Rng::with_seed(seed)), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_vector_path_is_among_those_tested() {
    #[cfg(target_arch = "x86_64")]
    let expected = if std::is_x86_feature_detected!("avx2") { "avx2" } else { "portable" };
    #[cfg(not(target_arch = "x86_64"))]
    let expected = if cfg!(target_arch = "aarch64") { "neon" } else { "portable" };
    let expected = if cfg!(feature = "portable") { "portable" } else { expected };
    assert_eq!(CodePath::all().last().unwrap().name(), expected);
}

#[test]
fn split_and_join() {
    paths_agree(|path, rng| {
        let samples = core::array::from_fn(|_| rng.i16(..));
        let (mut strip, mut joined) = (Strip::default(), [0; STRIP_SAMPLES]);
        path.split_strip(&samples, &mut strip);
        path.join_strip(&strip, &mut joined);
        assert_eq!(joined, samples);
        strip
    });
}

#[test]
fn running_sum() {
    paths_agree(|path, rng| {
        let mut values: std::vec::Vec<i16> = (0..rng.usize(..70)).map(|_| rng.i16(..)).collect();
        (path.running_sum(rng.i16(..), &mut values), values)
    });
}

#[test]
fn bit_positions() {
    paths_agree(|path, rng| {
        let words = [rng.u64(..), 0, u64::MAX, rng.u64(..) & rng.u64(..) & rng.u64(..)];
        let mut out = [0; 256 + POSITIONS_SLACK];
        let count = path.bit_positions(&words, rng.u16(..), &mut out);
        out[..count].to_vec()
    });
}

#[test]
fn edges() {
    paths_agree(|path, rng| {
        let (sparseness, words, before) = (rng.u32(..8), 4 * rng.usize(1..=8), rng.u64(..));
        let row: Row =
            core::array::from_fn(|_| (0..sparseness).fold(u64::MAX, |bits, _| bits & rng.u64(..)));
        let (mut edges, mut filled) = (Row::default(), Row::default());
        let tile: std::vec::Vec<Strip> =
            row[..words].as_chunks().0.iter().map(|&words| [words; _]).collect();
        let any = path.find_edges(before, &tile, rng.usize(..16), &mut edges);
        let level = path.fill_between_edges(
            (before as i64 >> 63) as u64,
            &row[..words / 8 * 8],
            &mut filled,
        );
        (any, edges, level, filled, path.inner_code_bits(&row[..words]))
    });
}

#[test]
fn put_runs() {
    paths_agree(|path, rng| {
        let (longest, mut end) = (1 << rng.u32(..10), 0);
        let ends: [u16; 2 * RUN_BATCH + 1] = core::array::from_fn(|_| {
            end += rng.u16(..=longest);
            end
        });
        let mut bytes = [0; 100];
        path.put_runs(&ends, &mut BitWriter::new(&mut bytes, rng.u32(..8)));
        bytes
    });
}
