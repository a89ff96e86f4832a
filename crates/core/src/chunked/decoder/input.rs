//! A decoder's buffer.

use alloc::vec::Vec;

use crate::chunked::Error;
use crate::chunked::container::header::MAX_HEAD_BYTES;
use crate::chunked::container::scan::Window;

/// Fills the start of a buffer, and returns how much: 0 at the end of the input.
pub type Source<'a, E> = dyn FnMut(&mut [u8]) -> Result<usize, E> + 'a;

/// The bytes that have been read but not used: `buffer[start..end]`.
pub struct Input {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Which byte of the stream is at `start`.
    pub position: u64,
    exhausted: bool,
    /// The longest record.
    longest: usize,
}

impl Input {
    /// For records of up to `longest` bytes, the first of which is at `position`.
    pub fn new(longest: usize, position: u64) -> Result<Self, Error> {
        // Room for two, so that a search does not move the buffer for each byte that it skips.
        let mut buffer = Vec::new();
        buffer.try_reserve_exact(2 * longest)?;
        Ok(Self { buffer, start: 0, end: 0, position, exhausted: false, longest })
    }

    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.buffer.capacity()
    }

    /// Uses the next `len` bytes, which have been read.
    pub fn take(&mut self, len: usize) -> &[u8] {
        self.start += len;
        self.position += len as u64;
        &self.buffer[self.start - len..self.start]
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads until `len` bytes are unused, or the input ends.
    fn fill<E>(&mut self, len: usize, source: &mut Source<E>) -> Result<(), E> {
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

/// A source, through the buffer. If it fails it seems to end, and `finish` gives its error.
pub struct Feed<'a, E> {
    input: &'a mut Input,
    source: &'a mut Source<'a, E>,
    failure: Option<E>,
}

impl<'a, E> Feed<'a, E> {
    pub fn new(input: &'a mut Input, source: &'a mut Source<'a, E>) -> Self {
        Self { input, source, failure: None }
    }

    pub fn finish(self) -> Result<(), E> {
        self.failure.map_or(Ok(()), Err)
    }
}

/// It only goes forward, and only through bytes that it has shown.
impl<E> Window for Feed<'_, E> {
    fn at(&mut self, byte: u64, len: usize) -> &[u8] {
        if self.failure.is_none() {
            self.input.take((byte - self.input.position) as usize);
            if self.input.bytes().len() < len {
                self.failure = self.input.fill(len, self.source).err();
            }
        }
        if self.failure.is_none() { self.input.bytes() } else { &[] }
    }
}

/// Moves a source to a byte of the stream.
pub type MoveSource<'a, E> = dyn FnMut(u64) -> Result<(), E> + 'a;

/// A feed that can go anywhere in a stream of `size` bytes.
pub struct JumpingFeed<'a, E> {
    feed: Feed<'a, E>,
    seek: &'a mut MoveSource<'a, E>,
    size: u64,
    /// Until then, an earlier failure may have left the source anywhere.
    has_jumped: bool,
}

impl<'a, E> JumpingFeed<'a, E> {
    /// What is read at once where reading goes on. After a jump, only a head may be wanted.
    const READ_AHEAD: usize = 4096;

    pub fn new(feed: Feed<'a, E>, seek: &'a mut MoveSource<'a, E>, size: u64) -> Self {
        Self { feed, seek, size, has_jumped: false }
    }

    /// Leaves the input at `byte`.
    pub fn finish_at(mut self, byte: u64) -> Result<(), E> {
        self.jump_unless_near(byte);
        self.feed.at(byte, 0);
        self.feed.finish()
    }

    /// Returns whether `byte` was in the buffer, or just after it.
    fn jump_unless_near(&mut self, byte: u64) -> bool {
        let Feed { input, failure, .. } = &mut self.feed;
        let is_near =
            self.has_jumped && byte.wrapping_sub(input.position) <= input.bytes().len() as u64;
        if !is_near && failure.is_none() {
            (input.start, input.position, input.exhausted) = (input.end, byte, false);
            (*failure, self.has_jumped) = ((self.seek)(byte).err(), true);
        }
        is_near
    }
}

impl<E> Window for JumpingFeed<'_, E> {
    fn at(&mut self, byte: u64, mut len: usize) -> &[u8] {
        if byte >= self.size {
            return &[];
        }
        let ahead = if self.jump_unless_near(byte) { Self::READ_AHEAD } else { MAX_HEAD_BYTES };
        if self.feed.at(byte, 0).len() < len {
            len = (self.size - byte).min(len.max(ahead) as u64) as usize;
        }
        self.feed.at(byte, len)
    }
}
