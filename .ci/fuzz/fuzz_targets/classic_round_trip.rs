//! Any samples pack to the plain model's bits, and come back.

#![no_main]

#[expect(dead_code, reason = "this target only writes")]
#[path = "../../../crates/core/src/classic/model.rs"]
mod model;
mod samples;

use bitpack_core::CodePath;
use bitpack_core::classic::{Options, Plan, Stream};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [flags, bytes @ ..] = data else { return };
    let samples: Vec<i16> = samples::expand(bytes, 16, 7000).iter().map(|&x| x as i16).collect();
    let candidates = &Options::ALL[usize::from(flags % 4)..];
    let plans = [CodePath::PORTABLE, bitpack_cli::code_path()]
        .map(|path| (Plan::best_of(&samples, candidates, path).unwrap(), path));
    let (bytes, bit_len) = model::pack(&samples, plans[0].0.options().flags());
    for (plan, path) in plans {
        assert_eq!((&plan.pack().unwrap(), plan.bit_len()), (&bytes, bit_len));
        let stream = Stream::new(&bytes, bit_len, samples.len(), plan.options()).unwrap();
        assert_eq!(stream.on(path).unpack().unwrap(), samples);
    }
});
