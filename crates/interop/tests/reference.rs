//! The release library, on each code path, against the reference C.

#[path = "../../core/src/signals.rs"]
mod signals;

extern crate alloc;

use std::env;
use std::io::{Write, stderr};
use std::sync::LazyLock;

use bitpack_interop::{Classic, Library, Packed};
use fastrand::Rng;

/// The reference, and ours with and without vector kernels.
static CODECS: LazyLock<Option<(Classic, [Classic; 2])>> = LazyLock::new(|| {
    let reference = Classic::reference()?;
    let libraries = [None, Some("portable")].map(Library::ours);
    assert_eq!(libraries[1].code_path(), "portable");
    #[cfg(target_arch = "x86_64")]
    assert_eq!(libraries[0].code_path() == "avx2", is_x86_feature_detected!("avx2"));
    let ours = libraries.map(|library| Classic::new(library, ""));
    let [a, b, c] = [reference, ours[0], ours[1]].map(|codec| codec.address());
    assert!(a != b && b != c && a != c, "three different libraries are loaded");
    Some((reference, ours))
});

fn with_each_path(name: &str, test: impl Fn(Classic, Classic)) {
    let Some((reference, ours)) = *CODECS else {
        assert!(env::var_os("BITPACK_NO_SKIPS").is_none(), "BITPACK_REFERENCE is not set");
        // Straight to the stream, past the test runner's capture.
        return writeln!(stderr().lock(), "SKIPPED {name}: BITPACK_REFERENCE is not set").unwrap();
    };
    ours.into_iter().for_each(|ours| test(reference, ours));
}

/// A stream without the garbage that the reference leaves in its last byte.
fn clean(packed: &Packed) -> Vec<u8> {
    let mut bytes = packed.bytes.to_vec();
    *bytes.last_mut().unwrap() &= 0xFF >> (packed.bits.wrapping_neg() % 8);
    bytes
}

#[test]
fn packing_gives_the_same_bits() {
    with_each_path("packing_gives_the_same_bits", |reference, ours| {
        let mut rng = Rng::with_seed(1);
        let edges = [512, 2048, 4096, 65_536].into_iter().flat_map(|edge| edge - 2..=edge + 2);
        for len in (1..=600).chain(edges) {
            let samples = signals::random(&mut rng, len);
            for flags in [Some(0), Some(1), Some(2), Some(3), None] {
                let [theirs, mine] = [reference, ours].map(|codec| match flags {
                    Some(flags) => codec.pack(&samples, flags),
                    None => codec.best(&samples),
                });
                assert_eq!((mine.bits, mine.flags), (theirs.bits, theirs.flags), "{len} samples");
                assert!(*mine.bytes == clean(&theirs), "{len} samples");
                assert!(
                    *ours.unpack(&theirs.bytes, theirs.bits, len, theirs.flags).unwrap() == samples
                );
            }
        }
    });
}

#[test]
fn damaged_streams_read_the_same() {
    with_each_path("damaged_streams_read_the_same", |reference, ours| {
        let (mut rng, mut accepted) = (Rng::with_seed(2), 0);
        for _ in 0..4000 {
            let (len, flags) = (rng.usize(1..400), rng.i32(0..4));
            let packed = ours.pack(&signals::random(&mut rng, len), flags);
            let (mut bytes, mut bits) = (packed.bytes.to_vec(), packed.bits);
            bytes.extend([rng.u8(..), rng.u8(..)]);
            match rng.bool() {
                true => bits = bits + 8 - rng.u32(..17),
                false => bytes[rng.usize(..bits as usize) / 8] ^= 1 << rng.u8(..8),
            }
            let [theirs, mine] =
                [reference, ours].map(|codec| codec.unpack(&bytes, bits, len, flags));
            assert_eq!(mine.as_deref(), theirs.as_deref());
            accepted += usize::from(mine.is_some());
        }
        assert!((1000..3000).contains(&accepted), "{accepted} accepted");
    });
}
