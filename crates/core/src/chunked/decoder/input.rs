//! A decoder's buffer.

use alloc::vec::Vec;

use crate::chunked::Error;

/// Fills the start of a buffer, and returns how much: 0 at the end of the input.
pub type Source<'a, E> = dyn FnMut(&mut [u8]) -> Result<usize, E> + 'a;

/// The bytes that have been read but not used: `buffer[start..end]`.
pub struct Input {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
    /// The longest record.
    longest: usize,
}

impl Input {
    /// For records of up to `longest` bytes.
    pub fn new(longest: usize) -> Result<Self, Error> {
        // Room for two, so that a search does not move the buffer for each byte that it skips.
        let mut buffer = Vec::new();
        buffer.try_reserve_exact(2 * longest)?;
        Ok(Self { buffer, start: 0, end: 0, exhausted: false, longest })
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    /// Uses the next `len` bytes, which have been read.
    pub fn take(&mut self, len: usize) -> &[u8] {
        self.start += len;
        &self.buffer[self.start - len..self.start]
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads one more byte, if there is one.
    pub fn grow<E>(&mut self, source: &mut Source<E>) -> Result<bool, E> {
        let wanted = self.bytes().len() + 1;
        self.fill(wanted, source)?;
        Ok(self.bytes().len() == wanted)
    }

    /// Reads until `len` bytes are unused, or the input ends.
    pub fn fill<E>(&mut self, len: usize, source: &mut Source<E>) -> Result<(), E> {
        if self.start == self.end || self.start > self.longest {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let end = self.start + len;
        self.buffer.resize(self.buffer.len().max(end), 0);
        while self.end < end && !self.exhausted {
            let read = source(&mut self.buffer[self.end..end])?;
            self.exhausted = read == 0;
            self.end += read.min(end - self.end);
        }
        Ok(())
    }
}
