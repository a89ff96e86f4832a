//! Linear prediction. Slices of values here start with `HISTORY` earlier ones.

use super::format::{Width, wrap};
use crate::CodePath;
use crate::bits::{BitReader, BitWriter};

pub(crate) const MAX_ORDER: usize = 32;
/// The values that a block may predict from. They are zero at the start of a chunk.
pub(crate) const HISTORY: usize = MAX_ORDER;
pub(super) const MAX_SHIFT: u32 = 15;
/// Coefficients that share one stored width.
const GROUP: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Predictor {
    pub order: usize,
    pub shift: u32,
    /// For the latest value first, and zero past `order`.
    pub coefficients: [i16; MAX_ORDER],
}

impl Predictor {
    /// No prediction, delta, and the delta of deltas.
    pub const POLYNOMIALS: [Self; 3] =
        [Self::polynomial(0, 0, 0), Self::polynomial(1, 1, 0), Self::polynomial(2, 2, -1)];
    pub const NONE: Self = Self::POLYNOMIALS[0];

    const fn polynomial(order: usize, first: i16, second: i16) -> Self {
        let mut coefficients = [0; _];
        (coefficients[0], coefficients[1]) = (first, second);
        Self { order, shift: 0, coefficients }
    }

    pub(super) fn write(&self, out: &mut BitWriter) {
        self.for_each_field(&mut |value, width| out.put_field(value, width));
    }

    pub(super) fn bit_len(&self) -> u32 {
        let mut bits = 0;
        self.for_each_field(&mut |_, width| bits += width);
        bits
    }

    #[inline(never)]
    fn for_each_field(&self, field: &mut dyn FnMut(u32, u32)) {
        field(u32::from(self.order != 0), 1);
        if self.order != 0 {
            field(self.order as u32 - 1, 5);
            field(self.shift, 4);
            for group in self.coefficients[..self.order].chunks(GROUP) {
                let magnitudes = group
                    .iter()
                    .fold(0, |all, coefficient| all | (coefficient ^ coefficient >> 15));
                let width = 17 - magnitudes.leading_zeros();
                field(width - 1, 4);
                group.iter().for_each(|&coefficient| field(coefficient as u32, width));
            }
        }
    }

    pub(super) fn read(input: &mut BitReader) -> Self {
        let mut predictor = Self::NONE;
        if input.get_field(1) != 0 {
            predictor.order = input.get_field(5) as usize + 1;
            predictor.shift = input.get_field(4);
            for group in predictor.coefficients[..predictor.order].chunks_mut(GROUP) {
                let width = input.get_field(4) + 1;
                group.fill_with(|| wrap(input.get_field(width) as i32, width) as i16);
            }
        }
        predictor
    }

    /// Half of the last place of the sum, which rounds the shift.
    pub fn rounding(&self) -> i32 {
        1 << self.shift >> 1
    }

    /// Writes each value's difference from its prediction.
    #[inline(never)]
    pub(super) fn subtract(
        &self,
        path: CodePath,
        width: Width,
        values: &[i32],
        residuals: &mut [i32],
    ) {
        match width {
            _ if self.order == 0 => residuals.copy_from_slice(&values[HISTORY..]),
            Width::Narrow => path.subtract_narrow(self, values, residuals),
            Width::Wide => self.subtract_plainly(width, values, residuals),
        }
    }

    /// Turns the residuals after the history into values.
    pub(super) fn restore(&self, path: CodePath, width: Width, values: &mut [i32]) {
        match width {
            _ if self.order == 0 => {
                values[HISTORY..].iter_mut().for_each(|value| *value = width.wrap(*value))
            }
            Width::Narrow => path.restore_narrow(self, values),
            Width::Wide => self.restore_plainly(width, values),
        }
    }

    /// `subtract` with exact sums, for any width and length.
    #[inline(never)]
    pub fn subtract_plainly(&self, width: Width, values: &[i32], residuals: &mut [i32]) {
        let taps = self.oldest_first();
        for (residual, window) in residuals.iter_mut().zip(values.windows(HISTORY + 1)) {
            *residual =
                width.wrap(window[HISTORY].wrapping_sub(self.predict(&taps, &window[..HISTORY])));
        }
    }

    /// `restore` with exact sums, for any width and length.
    #[inline(never)]
    pub fn restore_plainly(&self, width: Width, values: &mut [i32]) {
        let taps = self.oldest_first();
        for at in HISTORY..values.len() {
            values[at] =
                width.wrap(values[at].wrapping_add(self.predict(&taps, &values[at - HISTORY..at])));
        }
    }

    fn oldest_first(&self) -> [i64; MAX_ORDER] {
        core::array::from_fn(|i| self.coefficients[MAX_ORDER - 1 - i].into())
    }

    #[inline(always)]
    fn predict(&self, taps: &[i64; MAX_ORDER], history: &[i32]) -> i32 {
        let fours = taps.as_chunks::<4>().0.iter().zip(history.as_chunks::<4>().0);
        let mut sum = i64::from(self.rounding());
        for (taps, values) in fours.skip((MAX_ORDER - self.order) / 4) {
            sum += (0..4).map(|i| taps[i] * i64::from(values[i])).sum::<i64>();
        }
        (sum >> self.shift) as i32
    }
}
