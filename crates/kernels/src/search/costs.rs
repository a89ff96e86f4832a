//! Quick guesses at what values will cost as Rice codes.

use crate::codes::fold;
use crate::{CodePath, HISTORY, MAX_PARTITIONS, MIN_PARTITION, Partitions};

/// A choice, and about how many bits it will take.
#[derive(Clone, Copy, Debug)]
pub struct Priced<T> {
    pub choice: T,
    pub bits: u32,
}

impl<T> Priced<T> {
    /// Takes `other` if it is cheaper.
    #[inline]
    pub fn improve(&mut self, other: Self) {
        if other.bits < self.bits {
            *self = other;
        }
    }
}

/// The best parameter for a partition, and about what it then takes, from its folded sum alone.
#[inline(always)]
fn partition_bits(sum: f32, len: f32) -> Priced<u8> {
    // The quotients add up to about (sum + len / 2) / 2^k - len / 2, which is least at this k.
    let scaled = sum + 0.5 * len;
    let k = ((scaled / len).to_bits() >> 23).saturating_sub(127);
    let bits = len * (k as i32 as f32 + 0.5) + f32::from_bits(scaled.to_bits() - (k << 23));
    // Adding 2^23 leaves the nearest whole number in the low bits.
    Priced { choice: k as u8, bits: (bits + 8_388_608.0).to_bits() & 0x7F_FFFF }
}

/// The bits of the values after the history, of their differences, and of the differences of those.
pub fn difference_bits(path: CodePath, values: &[i32]) -> [u32; 3] {
    let mut bits = [0; 3];
    path.optimized(
        #[inline(always)]
        || {
            // Short enough that no sum overflows.
            for start in (HISTORY..values.len()).step_by(64) {
                let now = &values[start..values.len().min(start + 64)];
                let mut sums = [0; 3];
                for ((&now, &last), &before) in
                    now.iter().zip(&values[start - 1..]).zip(&values[start - 2..])
                {
                    sums[0] += now.unsigned_abs();
                    sums[1] += (now - last).unsigned_abs();
                    sums[2] += (now - 2 * last + before).unsigned_abs();
                }
                for (bits, sum) in bits.iter_mut().zip(sums) {
                    *bits += partition_bits(2.0 * sum as f32, now.len() as f32).bits;
                }
            }
        },
    );
    bits
}

/// Chooses partitions of `finest` residuals or more, and estimates the bits of the Rice codes
/// and of the steps between their parameters.
pub fn partition(path: CodePath, residuals: &[i32], finest: usize) -> Priced<Partitions> {
    let mut sums = [0.0; MAX_PARTITIONS];
    path.folded_sums(residuals, &mut sums);
    let mut best = Priced { choice: Partitions::NONE, bits: u32::MAX };
    path.optimized(
        #[inline(always)]
        || {
            let mut parameters = [0; MAX_PARTITIONS];
            for len in (0..8).map(|size| MIN_PARTITION << size) {
                let count = residuals.len().div_ceil(len);
                if len >= finest || count == 1 {
                    let bits =
                        estimate(&sums[..count], len, residuals.len(), &mut parameters[..count]);
                    if bits < best.bits {
                        best = Priced { choice: Partitions { len, parameters }, bits };
                    }
                }
                if count == 1 {
                    break;
                }
                let mut merged = [0.0; MAX_PARTITIONS / 2];
                let pairs = sums[..count.next_multiple_of(2)].as_chunks::<2>().0;
                merged.iter_mut().zip(pairs).for_each(|(sum, [a, b])| *sum = a + b);
                sums[..MAX_PARTITIONS / 2].copy_from_slice(&merged);
            }
        },
    );
    best
}

#[inline(always)]
fn estimate(sums: &[f32], len: usize, total_len: usize, parameters: &mut [u8]) -> u32 {
    let last = sums.len() - 1;
    let mut bits;
    Priced { choice: parameters[last], bits } =
        partition_bits(sums[last], (total_len - last * len) as f32);
    for (parameter, &sum) in parameters.iter_mut().zip(&sums[..last]) {
        let partition = partition_bits(sum, len as f32);
        *parameter = partition.choice;
        bits += partition.bits;
    }
    for (&before, &parameter) in parameters.iter().zip(&parameters[1..]) {
        bits += 1 + fold(i32::from(parameter) - i32::from(before));
    }
    bits
}

/// How many more bits the quotients of `residuals` take than `partition` guesses. It takes their low bits to be
/// evenly spread.
pub fn unguessed_bits(path: CodePath, partitions: &Partitions, residuals: &[i32]) -> u32 {
    let mut bits = 0.0;
    path.optimized(
        #[inline(always)]
        || {
            for (own, &k) in residuals.chunks(partitions.len).zip(&partitions.parameters) {
                let low: u32 =
                    own.iter().map(|&residual| (fold(residual) << (31 - k) << 1) >> 24).sum();
                let mean = 0.5 - 0.5 / (1 << k) as f32;
                bits += mean * own.len() as f32 - low as f32 / 256.0;
            }
        },
    );
    bits as u32
}

/// Within 0.001, for a positive `x`.
pub fn log2(x: f64) -> f64 {
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let t = f64::from_bits(x.to_bits() & (u64::MAX >> 12) | 1f64.to_bits()) - 1.0;
    f64::from(exponent) + t + t * (1.0 - t) * (0.4229 - 0.1562 * t)
}
