//! Builds the two C libraries' crates: it chooses their calls, and names what they link. With the feature
//! `headers`, it also has cbindgen write their headers:
//!
//!     cargo check --features headers
//!
//! A static library is an archive of object files, called its *members*, and a linker takes only those that a
//! program needs. So that a player need not carry the packer, CMakeLists.txt builds this crate once for each
//! group of calls, and makes each result a member.

use std::env;

/// The groups of calls in src/calls.
const MEMBERS: [&str; 5] =
    ["classic_unpack", "classic_pack", "chunked_unpack", "chunked_pack", "library"];

fn main() {
    // scripts/cmake/run-cargo.cmake changes this when it needs the object file written again.
    println!("cargo::rerun-if-env-changed=BITPACK_BUILD_ID");
    #[cfg(feature = "headers")]
    headers::write_both();
    choose_members();
    name_the_c_runtime();
    keep_off_the_tools_pdb();
}

/// All of them, unless `BITPACK_MEMBER` names one.
fn choose_members() {
    println!("cargo::rerun-if-env-changed=BITPACK_MEMBER");
    let values = MEMBERS.map(|member| format!("{member:?}")).join(", ");
    println!("cargo::rustc-check-cfg=cfg(member, values({values}))");
    println!("cargo::rustc-check-cfg=cfg(one_member, lends_classic, borrows_classic)");
    match env::var("BITPACK_MEMBER") {
        Ok(member) if !member.is_empty() => {
            assert!(MEMBERS.contains(&&*member), "BITPACK_MEMBER must be one of {values}");
            println!("cargo::rustc-cfg=member={member:?}\ncargo::rustc-cfg=one_member");
            share_the_classic_reader(&member);
        }
        _ => MEMBERS.iter().for_each(|member| println!("cargo::rustc-cfg=member={member:?}")),
    }
}

/// See src/routines.rs. With `small`, the classic calls have no room to lend, and a copy costs little.
fn share_the_classic_reader(member: &str) {
    match member {
        _ if env::var_os("CARGO_FEATURE_SMALL").is_some() => {}
        "classic_unpack" => println!("cargo::rustc-cfg=lends_classic"),
        "chunked_unpack" => println!("cargo::rustc-cfg=borrows_classic"),
        _ => {}
    }
}

/// Without `std`, nothing else does.
fn name_the_c_runtime() {
    if target("VENDOR") == "apple" {
        println!("cargo::rustc-link-lib=System");
    } else if target("FAMILY") == "unix" {
        println!("cargo::rustc-link-lib=c");
    } else if target("ENV") == "msvc" {
        println!("cargo::rustc-link-lib=msvcrt");
    }
    if target("OS") == "linux" {
        // A symbol that nothing defines must fail our link, not the user's.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,defs");
    }
}

/// `bitpack.dll` and `bitpack.exe` are linked in one folder, and MSVC would give both `bitpack.pdb`.
fn keep_off_the_tools_pdb() {
    if let ("msvc", Ok(folder)) = (&*target("ENV"), env::var("OUT_DIR")) {
        for option in ["PDB", "PDBALTPATH"] {
            println!("cargo::rustc-link-arg-cdylib=/{option}:{folder}/library.pdb");
        }
    }
}

fn target(key: &str) -> String {
    env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default()
}

#[cfg(feature = "headers")]
mod headers {
    use std::path::PathBuf;
    use std::{env, fs};

    use cbindgen::{Builder, Config};

    const KLYSTRON_COMMENT: &str = "\
/* libbitpack_klystron: a lossless codec for audio samples. MIT licence.
 * Here, bitpack() and bitunpack() take `flags`, as in klystron, the engine of the klystrack tracker.
 * For the versions in Tero Lindeman's article on his codec, use bitpack.h instead. */";

    const VERSION_MACROS: &str = concat!(
        "\n\n/* The version of this header. bitpack_version() gives that of the library. */",
        "\n#define BITPACK_VERSION_MAJOR ",
        env!("CARGO_PKG_VERSION_MAJOR"),
        "\n#define BITPACK_VERSION_MINOR ",
        env!("CARGO_PKG_VERSION_MINOR"),
        "\n#define BITPACK_VERSION_PATCH ",
        env!("CARGO_PKG_VERSION_PATCH"),
    );

    pub fn write_both() {
        println!("cargo::rerun-if-changed=src\ncargo::rerun-if-changed=cbindgen.toml");
        let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
        write("bitpack", "src/lib.rs", config.clone());

        config.header = Some(KLYSTRON_COMMENT.into());
        config.include_guard = Some("BITPACK_KLYSTRON_H".into());
        write("bitpack_klystron", "src/klystron.rs", config);
    }

    /// It goes in include/, unless `BITPACK_HEADERS_DIR` names another folder, as the check for stale ones does.
    fn write(library: &str, source: &str, mut config: Config) {
        println!("cargo::rerun-if-env-changed=BITPACK_HEADERS_DIR");
        let folder = env::var_os("BITPACK_HEADERS_DIR").map_or("include".into(), PathBuf::from);
        let path = folder.join(library).with_extension("h");
        println!("cargo::rerun-if-changed={}", path.display());

        config
            .after_includes
            .get_or_insert_default()
            .extend([VERSION_MACROS, &link_check(library)]);
        let bindings = Builder::new().with_config(config).with_src(source).generate();
        let mut header = Vec::new();
        bindings.expect("cbindgen reads the source").write(&mut header);
        let header = as_c89(&String::from_utf8_lossy(&header));
        // Cargo watches the file, so writing the same text would have this run on every build.
        if fs::read_to_string(&path).ok().as_ref() != Some(&header) {
            fs::create_dir_all(folder)
                .and_then(|()| fs::write(&path, header))
                .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
        }
    }

    /// Has a compiler ask the linker for the aliases in src/lib.rs or src/klystron.rs. A macro for each of the
    /// two names would be shorter, but would also rename a user's own struct, member or variable.
    fn link_check(library: &str) -> String {
        let (parameter, flags) =
            if library == "bitpack" { ("", "") } else { (", int flags", ", flags") };
        format!(
            r#"

/* The other library's bitpack() and bitunpack() take other arguments, which a linker would not
 * notice. So this header links them by names that only lib{library} has. */
#if defined __GNUC__ || defined __clang__
#define BITPACK_TEXT_(words) #words
#define BITPACK_TEXT(words) BITPACK_TEXT_(words)
#define BITPACK_LINK_AS(name) __asm__(BITPACK_TEXT(__USER_LABEL_PREFIX__) #name)
#else
#define BITPACK_LINK_AS(name)
#ifdef _MSC_VER
#ifdef __cplusplus
extern "C" {{
#endif
uint8_t *bitpack_needs_lib{library}(const int16_t *, int{parameter}, uint32_t *);
int16_t *bitunpack_needs_lib{library}(const uint8_t *, uint32_t, uint32_t{parameter});
#pragma warning(push)
#pragma warning(disable : 4211) /* They may have been declared before, and not as static. */
static __inline uint8_t *bitpack(const int16_t *samples, int n{parameter}, uint32_t *bits)
{{ return bitpack_needs_lib{library}(samples, n{flags}, bits); }}
static __inline int16_t *bitunpack(const uint8_t *packed, uint32_t bits, uint32_t n{parameter})
{{ return bitunpack_needs_lib{library}(packed, bits, n{flags}); }}
#pragma warning(pop)
#ifdef __cplusplus
}}
#endif
#endif
#endif"#
        )
    }

    /// cbindgen ends an enum with a comma, and an `#endif` with a `//` comment. C89 has neither.
    fn as_c89(header: &str) -> String {
        let line = |line: &str| {
            if line.starts_with("#endif") { "#endif\n".into() } else { format!("{line}\n") }
        };
        header.lines().map(line).collect::<String>().replace(",\n}", "\n}")
    }
}
