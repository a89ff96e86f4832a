//! Samples as files store them.

use bitpack_core::chunked::Depth;

/// How a sample is stored, little-endian. The numbers are kept in metadata and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Unsigned bytes, as in WAV.
    U8 = 0,
    /// Signed bytes, as on the Amiga.
    S8 = 1,
    /// Two bytes.
    S16 = 2,
    /// Three bytes.
    S24 = 3,
    /// 24 bits in four bytes, after a zero byte.
    S24High = 4,
    /// 24 bits in four bytes, sign-extended.
    S24Low = 5,
    /// 24 bits in four bytes, before a zero byte.
    S24LowUnextended = 6,
}

impl Encoding {
    /// Every encoding, in the order of their numbers.
    pub const ALL: [Self; 7] = [
        Self::U8,
        Self::S8,
        Self::S16,
        Self::S24,
        Self::S24High,
        Self::S24Low,
        Self::S24LowUnextended,
    ];

    /// What a WAV file uses for `depth`.
    pub fn usual(depth: Depth) -> Self {
        [Self::U8, Self::S16, Self::S24][depth.bytes() - 1]
    }

    /// The bits that carry audio.
    pub fn depth(self) -> Depth {
        match self {
            Self::U8 | Self::S8 => Depth::Bits8,
            Self::S16 => Depth::Bits16,
            _ => Depth::Bits24,
        }
    }

    /// Bytes in a sample.
    pub fn bytes(self) -> usize {
        match self {
            Self::S24High | Self::S24Low | Self::S24LowUnextended => 4,
            _ => self.depth().bytes(),
        }
    }

    /// Appends the whole samples of `bytes`, and returns whether `encode` would give them back.
    #[must_use]
    pub fn decode(self, bytes: &[u8], samples: &mut Vec<i32>) -> bool {
        fn each<const N: usize>(
            bytes: &[u8],
            samples: &mut Vec<i32>,
            read: impl Fn([u8; N]) -> i32,
        ) {
            samples.extend(bytes.as_chunks().0.iter().map(|&sample| read(sample)));
        }
        let signed = |a: u8, b: u8, c: u8| i32::from_le_bytes([0, a, b, c]) >> 8;
        match self {
            Self::U8 => each(bytes, samples, |[byte]| i32::from(byte) - 128),
            Self::S8 => each(bytes, samples, |byte| i8::from_le_bytes(byte).into()),
            Self::S16 => each(bytes, samples, |pair| i16::from_le_bytes(pair).into()),
            Self::S24 => each(bytes, samples, |[a, b, c]| signed(a, b, c)),
            Self::S24High => each(bytes, samples, |[_, a, b, c]| signed(a, b, c)),
            Self::S24Low | Self::S24LowUnextended => {
                each(bytes, samples, |[a, b, c, _]| signed(a, b, c))
            }
        }
        let mut words = bytes.as_chunks::<4>().0.iter();
        match self {
            Self::S24High => words.all(|word| word[0] == 0),
            Self::S24Low => words.all(|word| word[3] as i8 == word[2] as i8 >> 7),
            Self::S24LowUnextended => words.all(|word| word[3] == 0),
            _ => true,
        }
    }

    /// Appends the bytes of `samples`.
    pub fn encode(self, samples: &[i32], bytes: &mut Vec<u8>) {
        fn each<const N: usize>(samples: &[i32], bytes: &mut Vec<u8>, word: impl Fn(i32) -> i32) {
            let low_bytes = |&sample: &i32| -> [u8; N] {
                std::array::from_fn(|i| word(sample).to_le_bytes()[i])
            };
            bytes.extend(samples.iter().flat_map(low_bytes));
        }
        match self {
            Self::U8 => each::<1>(samples, bytes, |sample| sample + 128),
            Self::S8 => each::<1>(samples, bytes, |sample| sample),
            Self::S16 => each::<2>(samples, bytes, |sample| sample),
            Self::S24 => each::<3>(samples, bytes, |sample| sample),
            Self::S24High => each::<4>(samples, bytes, |sample| sample << 8),
            Self::S24Low => each::<4>(samples, bytes, |sample| sample),
            Self::S24LowUnextended => each::<4>(samples, bytes, |sample| sample & 0xFF_FFFF),
        }
    }
}
