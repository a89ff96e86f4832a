//! Any bytes read as the plain model reads them, on each code path.

#![no_main]

#[expect(dead_code, reason = "this target only reads")]
#[path = "../../../crates/core/src/classic/model.rs"]
mod model;

use bitpack_core::CodePath;
use bitpack_core::classic::{Options, Stream};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [low, high, choices, bytes @ ..] = data else { return };
    let count = usize::from(u16::from_le_bytes([*low, *high])) % 7000;
    let (flags, unused_bits) = (u32::from(choices & 3), u32::from(choices >> 5));
    let bit_len = (8 * bytes.len() as u32).saturating_sub(unused_bits);
    let expected = model::unpack(bytes, bit_len, count, flags);
    for path in [CodePath::PORTABLE, bitpack_cli::code_path()] {
        let stream = Stream::new(bytes, bit_len, count, Options::from_flags(flags));
        assert_eq!(stream.and_then(|stream| stream.on(path).unpack()).ok(), expected);
    }
});
