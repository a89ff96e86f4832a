//! The classic bitstream a bit at a time, straight from docs/classic-format.md. The tests and the
//! fuzzer hold the real codec to it.

use std::vec::Vec;
use std::{iter, vec};

pub fn pack(samples: &[i16], flags: u32) -> (Vec<u8>, u32) {
    let value = |i: usize| {
        let before = if flags & 1 != 0 && i > 0 { samples[i - 1] } else { 0 };
        let value = samples[i].wrapping_sub(before) as u16;
        if flags & 2 != 0 { (value ^ 0x8000) ^ (value ^ 0x8000) >> 1 } else { value }
    };
    let values: Vec<u16> = (0..samples.len()).map(value).collect();
    let mut bits = Vec::new();
    for plane in 0..16 {
        let plane: Vec<bool> = values.iter().map(|value| value >> plane & 1 != 0).collect();
        let first = plane.first().copied().unwrap_or(false);
        let mut runs = vec![first];
        for run in plane.chunk_by(bool::eq).map(<[bool]>::len) {
            runs.extend(iter::repeat_n(false, run.ilog2() as usize));
            runs.extend((0..=run.ilog2()).rev().map(|bit| run >> bit & 1 != 0));
        }
        if plane.iter().all(|&bit| bit == first) {
            bits.extend([first, false]);
        } else if runs.len() <= plane.len() {
            bits.extend([true, true].into_iter().chain(runs));
        } else {
            bits.extend([false, true].into_iter().chain(plane));
        }
    }
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    (bits.chunks(8).map(byte).collect(), bits.len() as u32)
}

pub fn unpack(bytes: &[u8], bit_len: u32, count: usize, flags: u32) -> Option<Vec<i16>> {
    let mut bits = (0..bit_len as usize).map(|i| u16::from(bytes[i / 8] >> (i % 8) & 1));
    let mut values = vec![0u16; count];
    for plane in 0..16 {
        let mut column = Vec::new();
        match bits.next()? + 2 * bits.next()? {
            level @ (0 | 1) => column.resize(count, level),
            2 => column = (0..count).map(|_| bits.next()).collect::<Option<_>>()?,
            _ => {
                let mut level = bits.next()?;
                while column.len() < count {
                    let zeros = bits.position(|bit| bit == 1).filter(|&zeros| zeros < 32)?;
                    let run = (0..zeros)
                        .try_fold(1, |run, _| Some(2 * run + usize::from(bits.next()?)))?;
                    if run > count - column.len() {
                        return None;
                    }
                    column.extend(iter::repeat_n(level, run));
                    level ^= 1;
                }
            }
        }
        values.iter_mut().zip(column).for_each(|(value, bit)| *value |= bit << plane);
    }
    let mut previous = 0i16;
    let sample = |value: u16| {
        let value = if flags & 2 != 0 {
            (0..16).fold(0x8000, |plain, shift| plain ^ value >> shift)
        } else {
            value
        };
        previous = (value as i16).wrapping_add(if flags & 1 != 0 { previous } else { 0 });
        previous
    };
    Some(values.into_iter().map(sample).collect())
}
