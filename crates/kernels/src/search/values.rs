//! Small loops over one channel's values.

use crate::{CodePath, Width};

/// The bits that are set in any value, and the least and greatest.
#[derive(Debug)]
pub struct Extent {
    pub all: i32,
    pub low: i32,
    pub high: i32,
}

impl Extent {
    /// The bits of the widest value, with its sign. Zeros take none.
    #[inline]
    pub fn bits(&self) -> u32 {
        if self.all == 0 { 0 } else { 33 - (self.high.max(!self.low)).leading_zeros() }
    }
}

pub fn extent(path: CodePath, values: &[i32]) -> Extent {
    path.optimized(
        #[inline(always)]
        || {
            let mut extent = Extent { all: 0, low: i32::MAX, high: i32::MIN };
            for &value in values {
                extent = Extent {
                    all: extent.all | value,
                    low: extent.low.min(value),
                    high: extent.high.max(value),
                };
            }
            extent
        },
    )
}

/// Writes each value less the one before, wrapped. The first is left as it is in `out`.
pub fn differences(path: CodePath, width: Width, values: &[i32], out: &mut [i32]) {
    path.optimized(
        #[inline(always)]
        || {
            for ((out, now), before) in out[1..].iter_mut().zip(&values[1..]).zip(values) {
                *out = width.wrap(now - before);
            }
        },
    );
}

/// How many values equal the one before.
pub fn count_repeats(path: CodePath, values: &[i32]) -> usize {
    let repeats = values.iter().zip(&values[1..]).map(|(before, value)| u32::from(before == value));
    path.optimized(
        #[inline(always)]
        || repeats.sum::<u32>(),
    ) as usize
}

/// Which of 256 values from -128 on are among `values`, which must fit a byte.
pub fn bytes_in_use(values: &[i32]) -> [bool; 256] {
    let mut used = [false; 256];
    values.iter().for_each(|value| used[usize::from((value + 128) as u8)] = true);
    used
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Rising,
    Falling,
}

/// Numbers the distinct `values` in that `order`, from minus half their count on, and writes each
/// one's number to `numbers`. Returns the count and leaves them in `distinct`, unless it is too short.
#[inline(never)]
pub fn rank(
    values: &[i32],
    order: Order,
    distinct: &mut [i32; 256],
    numbers: &mut [i32],
) -> Option<usize> {
    const SLOTS: usize = 1024;
    const FREE: i32 = i32::MIN;
    // Multiplying by the golden ratio spreads evenly spaced levels without collisions.
    let find = |table: &[i32; SLOTS], value: i32| {
        let mut slot = ((value as u32).wrapping_mul(0x9E37_79B9) >> (32 - SLOTS.ilog2())) as usize;
        while table[slot] != value && table[slot] != FREE {
            slot = (slot + 1) % SLOTS;
        }
        slot
    };
    let (mut table, mut unsorted, mut len) = ([FREE; SLOTS], [0; 256], 0);
    for (number, &value) in numbers.iter_mut().zip(values) {
        let slot = find(&table, value);
        if table[slot] == FREE {
            *unsorted.get_mut(len)? = value;
            table[slot] = value;
            len += 1;
        }
        *number = slot as i32;
    }

    // Ranking by counting takes less code than a sort, and no more time at this size.
    let mut ranks = [0; SLOTS];
    for &entry in &unsorted[..len] {
        let below: i32 = unsorted[..len].iter().map(|&other| i32::from(other < entry)).sum();
        let rank = if order == Order::Rising { below } else { len as i32 - 1 - below };
        distinct[rank as usize] = entry;
        ranks[find(&table, entry)] = rank - len as i32 / 2;
    }
    numbers.iter_mut().for_each(|number| *number = ranks[*number as usize % SLOTS]);
    Some(len)
}

/// Writes each float times `scale`.
#[inline(never)]
pub fn scale(scale: f64, floats: &[f64], products: &mut [f64]) {
    products.iter_mut().zip(floats).for_each(|(product, float)| *product = scale * float);
}

#[inline(never)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let (fours, rest) = first.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for (first, second) in fours.iter().zip(second.as_chunks::<4>().0) {
        lanes = core::array::from_fn(|i| lanes[i] + first[i] * second[i]);
    }
    let rest: f64 =
        rest.iter().zip(&second[4 * fours.len()..]).map(|(first, second)| first * second).sum();
    (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]) + rest
}

/// The mean magnitude of up to 256 values of 24 bits.
#[inline(never)]
pub fn mean_size(values: &[i32]) -> f64 {
    f64::from(values.iter().map(|value| value.unsigned_abs()).sum::<u32>()) / values.len() as f64
}
