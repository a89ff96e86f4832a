//! The stream's header, and the byte-level fields that records share with it.

use crate::chunked::{Depth, Error, ErrorKind, Field, Format, MAX_LENGTH, Place};
use crate::kernels::format::checksum::checksum;

const MAGIC: &[u8; 3] = b"bpk";
pub const FIRST_VERSION: u8 = 1;
/// The version of the format that is written unless the effort or the depth needs a later one.
pub const DEFAULT_VERSION: u8 = FIRST_VERSION;
/// The latest version of the format. [`Effort::Best`](crate::chunked::Effort::Best) and 32-bit samples need it.
pub const LATEST_VERSION: u8 = 2;
/// The bit of the layout that says that 32-bit samples are floats.
const FLOAT: u8 = 1 << 5;

const MAX_VARINT_BYTES: usize = 7;
pub const CHECKSUM_BYTES: usize = 4;
/// The most bytes in a header, or in the head of a record.
pub const MAX_HEAD_BYTES: usize = 5 + 2 * MAX_VARINT_BYTES + CHECKSUM_BYTES;

/// What the first bytes of a stream say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Channels, depth and rate.
    pub format: Format,
    /// The length, unless the stream was written before that was known.
    pub frames: Option<u64>,
    version: u8,
    /// Every record's checksum starts from this, which ties the record to this header.
    pub(crate) checksum: u32,
    pub(crate) byte_len: usize,
}

impl Header {
    /// The most bytes that [`parse`](Self::parse) looks at.
    pub const MAX_BYTES: usize = MAX_HEAD_BYTES;

    /// Reads and verifies the header at the start of `bytes`.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(&mut ByteReader::new(bytes)).map_err(|kind| match kind {
            ErrorKind::NotBpk | ErrorKind::UnknownVersion(_) => kind.into(),
            _ => kind.at(Place::Header),
        })
    }

    /// The stream's version of the format.
    pub fn version(&self) -> u8 {
        self.version
    }

    fn read(input: &mut ByteReader) -> Result<Self, ErrorKind> {
        for &expected in MAGIC {
            if input.byte()? != expected {
                return Err(ErrorKind::NotBpk);
            }
        }
        let version = input.byte()?;
        if !(FIRST_VERSION..=LATEST_VERSION).contains(&version) {
            return Err(ErrorKind::UnknownVersion(version));
        }
        let (layout, rate, length) = (input.byte()?, input.varint()?, input.varint()?);
        let checksum = checksum(0, input.consumed());
        if input.take(CHECKSUM_BYTES)? != checksum.to_le_bytes() {
            return Err(ErrorKind::Checksum);
        }
        let depth = match (layout >> 3, version) {
            (0, _) => Depth::Bits8,
            (1, _) => Depth::Bits16,
            (2, _) => Depth::Bits24,
            (3, 1) => return Err(ErrorKind::Reserved(Field::Depth)),
            (3, _) => Depth::Bits32,
            (7, 2) => Depth::Float32,
            _ => return Err(ErrorKind::Reserved(Field::Flags)),
        };
        let rate = u32::try_from(rate).map_err(|_| ErrorKind::Malformed)?;
        let format = Format::new(usize::from(layout & 0b111) + 1, depth, rate)
            .map_err(|error| error.kind)?;
        let frames = length.checked_sub(1);
        if frames > Some(MAX_LENGTH) {
            return Err(ErrorKind::Malformed);
        }
        Ok(Self { format, frames, version, checksum, byte_len: input.consumed().len() })
    }

    pub(crate) fn write(
        version: u8,
        format: Format,
        frames: Option<u64>,
    ) -> Result<(Self, ByteWriter), Error> {
        if frames > Some(MAX_LENGTH) {
            return Err(ErrorKind::TooLong.into());
        }
        let mut out = ByteWriter::default();
        out.put(MAGIC);
        let float = if format.depth() == Depth::Float32 { FLOAT } else { 0 };
        out.put(&[
            version,
            (format.channels() - 1) as u8 + (format.depth().bits() - 8) as u8 + float,
        ]);
        out.varint(format.sample_rate().into());
        out.varint(frames.map_or(0, |frames| frames + 1));
        let checksum = checksum(0, out.bytes());
        out.put(&checksum.to_le_bytes());
        Ok((Self { format, frames, version, checksum, byte_len: out.len }, out))
    }
}

/// Builds a header, or the head of a record.
#[derive(Default)]
pub struct ByteWriter {
    bytes: [u8; MAX_HEAD_BYTES],
    len: usize,
}

impl ByteWriter {
    pub fn put(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    pub fn varint(&mut self, mut value: u64) {
        while value > 0x7F {
            self.put(&[value as u8 | 0x80]);
            value >>= 7;
        }
        self.put(&[value as u8]);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

pub struct ByteReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> ByteReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn consumed(&self) -> &'a [u8] {
        &self.bytes[..self.at]
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8], ErrorKind> {
        let taken = self.bytes.get(self.at..self.at + len).ok_or(ErrorKind::Truncated)?;
        self.at += len;
        Ok(taken)
    }

    pub fn byte(&mut self) -> Result<u8, ErrorKind> {
        Ok(self.take(1)?[0])
    }

    pub fn varint(&mut self) -> Result<u64, ErrorKind> {
        let mut value = 0;
        for index in 0..MAX_VARINT_BYTES {
            let byte = self.byte()?;
            value += u64::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(ErrorKind::Malformed)
    }
}
