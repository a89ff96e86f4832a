//! The benchmark behind docs/performance.md. `scripts/bench` runs it.

mod article;
mod chart;
mod chunked;
mod classic;
mod codecs;
mod corpus;
mod measure;
mod waves;

use std::env;

use bitpack_interop::Library;

type Section = fn(&Libraries, &corpus::Corpus);

const SECTIONS: &[(&str, Section)] = &[
    ("classic", classic::corpus),
    ("inputs", classic::inputs),
    ("scaling", classic::scaling),
    ("chunked", chunked::corpus),
    ("waves", waves::sizes),
    ("article", article::signals),
];

/// Our release library, in each of its builds.
struct Libraries {
    vector: Library,
    /// The kernels of NEON and wasm. On x86 they are built for SSE4.2.
    simd128: Library,
    portable: Library,
    small: Library,
}

fn main() {
    let wanted: Vec<String> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let names: Vec<&str> = SECTIONS.iter().map(|(name, _)| *name).collect();
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the sections are {names:?}");

    let [vector, simd128, portable, small] =
        [None, Some("sse42"), Some("portable"), Some("small")].map(Library::ours);
    let libraries = Libraries { vector, simd128, portable, small };
    let corpus = corpus::Corpus::load();
    println!("Code path: {}. MB/s count the PCM.", libraries.vector.code_path());
    for (name, section) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            section(&libraries, &corpus);
        }
    }
}
