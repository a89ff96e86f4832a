//! A place in a klystrack file, and the small fields that its layout is made of.

use std::ops::RangeBounds;

use crate::kinds::chunks::Order;

/// Why a walk cannot go on. Where it stops says little, since it may have lost its way long before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    EndOfFile,
    TooManySamples,
}

pub type Result<T> = std::result::Result<T, Stop>;

/// A word of flags.
#[derive(Clone, Copy, Default)]
pub struct Flags(pub u32);

impl Flags {
    pub fn has(self, bit: u32) -> bool {
        self.0 >> bit & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub file: &'a [u8],
    pub at: usize,
    pub version: u8,
}

impl<'a> Cursor<'a> {
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let bytes = self.file[self.at..].get(..len).ok_or(Stop::EndOfFile)?;
        self.at += len;
        Ok(bytes)
    }

    pub fn skip(&mut self, len: usize) -> Result<()> {
        self.take(len).map(drop)
    }

    /// A field of no bytes is 0.
    pub fn number(&mut self, len: usize) -> Result<u32> {
        Ok(Order::Little.number(self.take(len)?) as u32)
    }

    pub fn flags(&mut self, len: usize) -> Result<Flags> {
        self.number(len).map(Flags)
    }

    /// A byte that counts something.
    pub fn count(&mut self) -> Result<usize> {
        Ok(self.number(1)? as usize)
    }

    /// `len` in those `versions`, and otherwise 0.
    pub fn only(&self, versions: impl RangeBounds<u8>, len: usize) -> usize {
        when(versions.contains(&self.version), len)
    }

    /// No encoding is stated. What is not UTF-8 is taken as Latin-1, in which any bytes are text.
    pub fn text(&mut self) -> Result<String> {
        let len = self.count()?;
        let bytes = self.take(len)?.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from))
    }
}

/// `len` if the field `is_there`, and otherwise 0.
pub fn when(is_there: bool, len: usize) -> usize {
    if is_there { len } else { 0 }
}
