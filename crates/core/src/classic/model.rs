//! The classic bitstream in the four steps of Tero Lindeman's article, a bit at a time: delta, Gray code,
//! bit planes and run lengths. It follows docs/classic-format.md, and shares no code with the real codec,
//! which the tests and the fuzzer hold to it.

use std::vec::Vec;
use std::{iter, vec};

const DELTA: u32 = 1;
const GRAY: u32 = 2;

pub fn pack(samples: &[i16], flags: u32) -> (Vec<u8>, u32) {
    let mut values = Vec::from_iter(samples.iter().map(|&sample| sample as u16));
    if flags & DELTA != 0 {
        delta(&mut values);
    }
    if flags & GRAY != 0 {
        values.iter_mut().for_each(gray);
    }
    let bits = Vec::from_iter(bit_planes(&values).flat_map(|plane| write_plane(&plane)));
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    (bits.chunks(8).map(byte).collect(), bits.len() as u32)
}

pub fn unpack(bytes: &[u8], bit_len: u32, count: usize, flags: u32) -> Option<Vec<i16>> {
    let mut bits = (0..bit_len as usize).map(|i| bytes[i / 8] >> (i % 8) & 1 == 1);
    let planes: Option<Vec<_>> = (0..16).map(|_| read_plane(&mut bits, count)).collect();
    let mut values = undo_bit_planes(&planes?, count);
    if flags & GRAY != 0 {
        values.iter_mut().for_each(undo_gray);
    }
    if flags & DELTA != 0 {
        undo_delta(&mut values);
    }
    Some(values.into_iter().map(|value| value as i16).collect())
}

/// Step 1. Audio moves in small steps, so the differences are smaller than the samples.
fn delta(values: &mut [u16]) {
    (1..values.len()).rev().for_each(|i| values[i] = values[i].wrapping_sub(values[i - 1]));
}

fn undo_delta(values: &mut [u16]) {
    (1..values.len()).for_each(|i| values[i] = values[i].wrapping_add(values[i - 1]));
}

/// Step 2. From -1 to 0, all 16 bits flip. In Gray code, neighbouring numbers differ in just one.
fn gray(value: &mut u16) {
    let unsigned = *value ^ 0x8000;
    *value = unsigned ^ unsigned >> 1;
}

fn undo_gray(value: &mut u16) {
    *value = (0..16).fold(0x8000, |plain, shift| plain ^ *value >> shift);
}

/// Step 3. A plane is one bit of every value. After steps 1 and 2, the high planes seldom change.
fn bit_planes(values: &[u16]) -> impl Iterator<Item = Vec<bool>> {
    (0..16).map(|bit| values.iter().map(|value| value >> bit & 1 == 1).collect())
}

fn undo_bit_planes(planes: &[Vec<bool>], count: usize) -> Vec<u16> {
    let value =
        |i: usize| planes.iter().rev().fold(0, |value, plane| value << 1 | u16::from(plane[i]));
    (0..count).map(value).collect()
}

/// Step 4. The first bit, then the length of each run in Elias gamma: the number, after a zero for each of
/// its digits but one.
fn run_lengths(plane: &[bool]) -> Vec<bool> {
    let mut bits = Vec::from_iter(plane.first().copied());
    for run in plane.chunk_by(bool::eq).map(<[bool]>::len) {
        bits.extend(iter::repeat_n(false, run.ilog2() as usize));
        bits.extend((0..=run.ilog2()).rev().map(|digit| run >> digit & 1 == 1));
    }
    bits
}

fn undo_run_lengths(bits: &mut impl Iterator<Item = bool>, count: usize) -> Option<Vec<bool>> {
    let (mut plane, mut level) = (Vec::new(), bits.next()?);
    while plane.len() < count {
        let zeros = bits.position(|bit| bit).filter(|&zeros| zeros < 32)?;
        let run = (0..zeros).try_fold(1, |run, _| Some(2 * run + usize::from(bits.next()?)))?;
        plane.extend(iter::repeat_n(level, (run <= count - plane.len()).then_some(run)?));
        level = !level;
    }
    Some(plane)
}

/// Two bits say how a plane is stored: as one level, as its runs, or as it is if those would be longer.
fn write_plane(plane: &[bool]) -> Vec<bool> {
    match run_lengths(plane) {
        _ if !plane.contains(&true) => vec![false, false],
        _ if !plane.contains(&false) => vec![true, false],
        runs if runs.len() <= plane.len() => [&[true, true], &runs[..]].concat(),
        _ => [&[false, true], plane].concat(),
    }
}

fn read_plane(bits: &mut impl Iterator<Item = bool>, count: usize) -> Option<Vec<bool>> {
    match [bits.next()?, bits.next()?] {
        [level, false] => Some(vec![level; count]),
        [true, true] => undo_run_lengths(bits, count),
        [false, true] => (0..count).map(|_| bits.next()).collect(),
    }
}
