//! A decoder's buffer.

use alloc::vec::Vec;

use crate::chunked::Error;
use crate::chunked::container::header::MAX_HEAD_BYTES;
use crate::chunked::container::scan::Window;

/// Fills the start of a buffer, and returns how much: 0 at the end of the input.
pub type Source<'a, E> = dyn FnMut(&mut [u8]) -> Result<usize, E> + 'a;

/// Moves a source to a byte of the stream.
pub type MoveSource<'a, E> = dyn FnMut(u64) -> Result<(), E> + 'a;

/// The bytes that have been read but not used: `buffer[start..end]`.
pub struct Input {
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Which byte of the stream is at `start`.
    pub position: u64,
    /// The most bytes that failed reads may have taken, and that `position` is short by.
    pub slip: u64,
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
        Ok(Self { buffer, start: 0, end: 0, position, slip: 0, exhausted: false, longest })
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

    /// Forgets what was read, since the source is being moved to `byte`.
    fn start_afresh_at(&mut self, byte: u64) {
        self.start = self.end;
        self.position = byte;
        self.slip = 0;
        self.exhausted = false;
    }

    /// Reads until `len` bytes are unused, or the input ends.
    fn fill<E>(&mut self, len: usize, source: &mut Source<E>) -> Result<(), E> {
        if self.start == self.end || self.start > self.longest {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        let end = self.start + len;
        self.buffer.resize(self.buffer.len().max(end), 0);
        while self.end < end && !self.exhausted {
            let room = &mut self.buffer[self.end..end];
            let read = source(room).inspect_err(|_| self.slip += room.len() as u64)?;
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
    /// It neither reads nor shows this byte, or any after it.
    limit: u64,
    failure: Option<E>,
}

impl<'a, E> Feed<'a, E> {
    pub fn new(input: &'a mut Input, source: &'a mut Source<'a, E>, limit: u64) -> Self {
        Self { input, source, limit, failure: None }
    }

    pub fn finish(self) -> Result<(), E> {
        self.failure.map_or(Ok(()), Err)
    }
}

/// It only goes forward, and only through bytes that it has shown.
impl<E> Window for Feed<'_, E> {
    fn at(&mut self, byte: u64, len: usize) -> &[u8] {
        let allowed = |len: usize| self.limit.saturating_sub(byte).min(len as u64) as usize;
        if self.failure.is_none() {
            self.input.take((byte - self.input.position) as usize);
            if self.input.bytes().len() < allowed(len) {
                self.failure = self.input.fill(allowed(len), self.source).err();
            }
        }
        let bytes = self.input.bytes();
        if self.failure.is_none() { &bytes[..allowed(bytes.len())] } else { &[] }
    }
}

/// A feed that can go anywhere in the stream.
pub struct JumpingFeed<'a, E> {
    feed: Feed<'a, E>,
    seek: &'a mut MoveSource<'a, E>,
    /// Whether the buffer and the source's position can be relied on, as they can after a jump.
    is_trusted: bool,
}

impl<'a, E> JumpingFeed<'a, E> {
    /// What is read at once where reading goes on. After a jump, only a head may be wanted.
    const READ_AHEAD: usize = 4096;

    /// It starts with a jump, unless it `may_stay` and no read has failed or come short.
    pub fn new(feed: Feed<'a, E>, seek: &'a mut MoveSource<'a, E>, may_stay: bool) -> Self {
        let is_trusted = may_stay && feed.input.slip == 0 && !feed.input.exhausted;
        Self { feed, seek, is_trusted }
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
            self.is_trusted && byte.wrapping_sub(input.position) <= input.bytes().len() as u64;
        if !is_near && failure.is_none() {
            input.start_afresh_at(byte);
            *failure = (self.seek)(byte).err();
            self.is_trusted = true;
        }
        is_near
    }
}

impl<E> Window for JumpingFeed<'_, E> {
    fn at(&mut self, byte: u64, mut len: usize) -> &[u8] {
        if byte >= self.feed.limit {
            return &[];
        }
        let ahead = if self.jump_unless_near(byte) { Self::READ_AHEAD } else { MAX_HEAD_BYTES };
        if self.feed.at(byte, 0).len() < len {
            len = len.max(ahead);
        }
        self.feed.at(byte, len)
    }
}
