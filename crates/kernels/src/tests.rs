//! Holds the vector kernels equal to the portable ones.

use std::vec;
use std::vec::Vec;

use fastrand::Rng;

use super::*;

/// Runs `kernel` on every path with the same random numbers, and compares the results.
fn paths_agree<R: PartialEq + core::fmt::Debug>(kernel: impl Fn(CodePath, &mut Rng) -> R) {
    for seed in 0..300 {
        let expected = kernel(CodePath::PORTABLE, &mut Rng::with_seed(seed));
        for path in crate::all_paths().into_iter().skip(1) {
            assert_eq!(kernel(path, &mut Rng::with_seed(seed)), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_vector_path_is_among_those_tested() {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let expected = match std::is_x86_feature_detected!("avx2") {
        true if cfg!(feature = "sse42") => "sse4.2",
        true => "avx2",
        false => "portable",
    };
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let expected = if cfg!(target_arch = "aarch64") { "neon" } else { "portable" };
    let expected = if cfg!(feature = "portable") { "portable" } else { expected };
    assert_eq!(crate::all_paths().into_iter().last().unwrap().name(), expected);
}

#[test]
fn split_and_join() {
    paths_agree(|path, rng| {
        let samples = core::array::from_fn(|_| rng.i16(..));
        let (mut strip, mut joined) = (Strip::default(), [0; STRIP_SAMPLES]);
        let less = core::array::from_fn(|_| rng.i16(..));
        let gray = rng.bool();
        path.split_strip(&samples, &less, gray, &mut strip);
        path.join_strip(&strip, gray, &mut joined);
        assert_eq!(joined, core::array::from_fn(|i| samples[i].wrapping_sub(less[i])));
        strip
    });
}

#[test]
fn running_sum() {
    paths_agree(|path, rng| {
        let mut values: Vec<i16> = (0..rng.usize(..70)).map(|_| rng.i16(..)).collect();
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
        let tile: Vec<Strip> = row[..words].as_chunks().0.iter().map(|&words| [words; _]).collect();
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

#[test]
fn prediction_equals_exact_sums() {
    paths_agree(|path, rng| {
        let (order, extreme) = (rng.usize(1..=MAX_ORDER), rng.u8(..8) == 0);
        let (shift, len) = (rng.u32(..16), rng.usize(..600));
        let mut number = || if extreme { i16::MIN } else { rng.i16(..) };
        let coefficients = core::array::from_fn(|i| if i < order { number() } else { 0 });
        let predictor = Predictor { order, shift, coefficients };
        let values: Vec<i32> = (0..HISTORY + len).map(|_| number().into()).collect();

        let (mut coded, mut exact) = (values.clone(), vec![0; len]);
        path.subtract_narrow(&predictor, &values, &mut coded[HISTORY..]);
        portable::predict::subtract_plainly(&predictor, Width::Narrow, &values, &mut exact);
        assert_eq!(coded[HISTORY..], exact);
        // A stream may hold residuals of any width.
        coded[HISTORY..].iter_mut().for_each(|residual| *residual ^= rng.i32(..) << 16);
        path.restore_narrow(&predictor, &mut coded, None);
        assert_eq!(coded, values);
    });
}

#[test]
fn correlate() {
    paths_agree(|path, rng| {
        let floats: Vec<f64> = (0..LAGS + 4 * rng.usize(..60)).map(|_| rng.f64()).collect();
        let mut sums = [1.0; LAGS];
        path.correlate(&floats, &mut sums);
        sums
    });
}

#[test]
fn rice_codes() {
    paths_agree(|path, rng| {
        let partitions = Partitions {
            len: 16 << rng.u32(..4),
            parameters: core::array::from_fn(|_| rng.u8(..=24)),
        };
        let (len, excess) = (rng.usize(1..300), rng.u32(..7));
        let bits =
            |i: usize| (u32::from(partitions.parameters[i / partitions.len]) + excess).clamp(1, 24);
        let residuals: Vec<i32> = (0..len).map(|i| rng.i32(..) >> (32 - bits(i))).collect();
        let (mut sums, mut bytes, skip) = ([0.0; 20], vec![0; 4000], rng.u32(..8));
        path.folded_sums(&residuals, &mut sums);
        let mut out = BitWriter::new(&mut bytes, skip);
        path.put_low_bits(&partitions, &residuals, &mut out);
        let low_bytes = out.byte_len();
        path.put_quotients(&partitions, &residuals, &mut out);

        let (ends, mut read): (Vec<u16>, _) =
            ((0..=len).map(|_| rng.u16(..)).collect(), vec![0; len]);
        let mut input = BitReader::new(&bytes[..low_bytes]);
        input.skip(skip);
        path.get_residuals(partitions.len, &partitions.parameters, input, &ends, &mut read);
        (sums, bytes, read)
    });
}

#[test]
fn restoring_with_far_sums_equals_exact_sums() {
    paths_agree(|path, rng| {
        let (width, order) =
            (rng.choice([Width::Narrow, Width::Wide]).unwrap(), rng.usize(..=MAX_ORDER));
        let (small, coarse) = (rng.u32(..12), rng.u32(..9));
        let coefficients = core::array::from_fn(|i| {
            if i < order {
                rng.i16(..) >> small << if i < QUICK_TAPS { coarse } else { 0 }
            } else {
                0
            }
        });
        let predictor = Predictor { order, shift: rng.u32(..16), coefficients };
        let len = FAR_BATCH * rng.usize(..20);
        let far: Vec<i64> = (0..len).map(|_| rng.i64(..) >> 16).collect();
        let mut values: Vec<i32> = (0..HISTORY + len).map(|_| width.wrap(rng.i32(..))).collect();
        let mut exact = values.clone();
        for at in HISTORY..exact.len() {
            let near: i64 = (0..order)
                .map(|age| i64::from(coefficients[age]) * i64::from(exact[at - 1 - age]))
                .sum();
            let sum = near + far[at - HISTORY] + i64::from(predictor.rounding());
            exact[at] = width.wrap(exact[at].wrapping_add((sum >> predictor.shift) as i32));
        }
        let mut start = 0;
        let far = &mut |history: &[i32], sums: &mut FarSums| {
            assert_eq!(history, &exact[start..][..HISTORY]);
            sums.wide.copy_from_slice(&far[start..][..FAR_BATCH]);
            sums.narrow = sums.wide.map(|sum| sum as i32);
            start += FAR_BATCH;
        };
        match width {
            Width::Narrow => path.restore_narrow(&predictor, &mut values, Some(far)),
            Width::Wide => path.restore_wide(&predictor, &mut values, Some(far)),
        }
        assert_eq!(values, exact);
    });
}

#[test]
fn convolve() {
    paths_agree(|path, rng| {
        let (len, extreme) = (TAP_BATCH * rng.usize(1..=16), rng.u8(..8) == 0);
        let numbers: Vec<i16> = (0..2 * len + FAR_BATCH - 1)
            .map(|_| if extreme { i16::MIN } else { rng.i16(..) })
            .collect();
        let mut sums = core::array::from_fn(|_| rng.i32(..));
        path.convolve(&numbers[..len], &numbers[len..], &mut sums);
        sums
    });
}

#[test]
fn add_rows() {
    paths_agree(|path, rng| {
        let (rows, stride, columns) =
            (rng.usize(..9), rng.usize(1..70), COLUMN_BATCH * rng.usize(..5));
        let floats: Vec<f64> = (0..rows * stride + columns).map(|_| rng.f64()).collect();
        let mut sums = vec![1.0; columns];
        path.add_rows(&floats[..rows], &floats, stride, &mut sums);
        sums
    });
}
