//! Rows of floats, in the shape that `add_rows` takes.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut, Range};

use crate::CodePath;
use crate::kernels::COLUMN_BATCH;
use crate::memory::{Heap, grow};

/// Each row is padded to whole batches of columns. A cell holds anything until it is written.
pub struct Matrix {
    path: CodePath,
    cells: Vec<f64>,
    stride: usize,
    /// What `eliminate` multiplies each earlier row by.
    multipliers: Vec<f64>,
}

/// The first column of the batch that holds `column`.
pub fn batch_start(column: usize) -> usize {
    column / COLUMN_BATCH * COLUMN_BATCH
}

impl Matrix {
    /// With room for up to `rows` and `columns`.
    pub fn new(heap: &mut Heap, path: CodePath, rows: usize, columns: usize) -> Self {
        let cells = heap.reserved(rows * columns.next_multiple_of(COLUMN_BATCH));
        Self { path, cells, stride: 0, multipliers: heap.zeroed(rows) }
    }

    /// Takes a new shape, within its room.
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        self.stride = columns.next_multiple_of(COLUMN_BATCH);
        grow(&mut self.cells, rows * self.stride, f64::default);
    }

    /// Adds the first rows, each times its scale, to `sums`, from the batch of `column` on.
    pub fn add_rows_to(&self, scales: &[f64], column: usize, sums: &mut [f64]) {
        let first = batch_start(column);
        self.path.add_rows(scales, &self.cells[first..], self.stride, &mut sums[first..]);
    }

    /// Row `index` to write, and the one before it, which is empty for the first.
    pub fn with_row_before(&mut self, index: usize) -> (&[f64], &mut [f64]) {
        let (above, rest) = self.cells.split_at_mut(index * self.stride);
        (&above[above.len().saturating_sub(self.stride)..], &mut rest[..self.stride])
    }

    /// A step of LDL factorisation: takes from row `index` what the `finished` rows above explain.
    /// Rows count only from their diagonal on.
    pub fn eliminate(&mut self, index: usize, finished: Range<usize>) {
        if finished.is_empty() {
            return;
        }
        let (above, rest) = self.cells.split_at_mut(index * self.stride);
        let (above, first) = (&above[finished.start * self.stride..], batch_start(index));
        let multipliers = &mut self.multipliers[..finished.len()];
        for ((multiplier, row), diagonal) in
            multipliers.iter_mut().zip(above.chunks(self.stride)).zip(finished)
        {
            *multiplier = -row[index] / row[diagonal];
        }
        self.path.add_rows(
            multipliers,
            &above[first..],
            self.stride,
            &mut rest[first..self.stride],
        );
    }
}

impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline(always)]
    fn index(&self, row: usize) -> &[f64] {
        &self.cells[row * self.stride..][..self.stride]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.stride..][..self.stride]
    }
}
