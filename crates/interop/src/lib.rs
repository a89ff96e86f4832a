//! Builds and loads the libraries that the tests and the benchmark compare.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::{CStr, c_char, c_int};
use std::ops::Deref;
use std::path::Path;
use std::process::Command;
use std::ptr::NonNull;
use std::{env, fs, process, slice};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .expect("this crate is inside the checkout")
}

/// A loaded shared library. It stays loaded, so its functions stay valid.
#[derive(Clone, Copy)]
pub struct Library(&'static libloading::Library);

impl Library {
    fn open(path: &Path) -> Self {
        // SAFETY: these libraries run no code when they load.
        let library = unsafe { libloading::Library::new(path) }.expect("the library loads");
        Self(Box::leak(Box::new(library)))
    }

    /// libbitpack_klystron from `cargo build --release`, with a cargo `feature` or none.
    pub fn ours(feature: Option<&str>) -> Self {
        let target = root().join("target").join(feature.unwrap_or_default());
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["build", "--quiet", "--release", "-p", "bitpack-klystron"]);
        cargo
            .arg("--target-dir")
            .arg(&target)
            .args(feature.map(|name| format!("--features={name}")));
        assert!(cargo.status().expect("cargo runs").success(), "the library builds");
        Self::open(&target.join(format!("release/{DLL_PREFIX}bitpack_klystron{DLL_SUFFIX}")))
    }

    /// Compiles a C file into a shared library, or gives the compiler's complaint.
    pub fn compile(source: &Path, flags: &[&str]) -> Result<Self, String> {
        let output = env::temp_dir().join(format!(
            "bitpack-{}-{}{DLL_SUFFIX}",
            process::id(),
            source.file_stem().unwrap_or_default().display()
        ));
        let mut compiler = c_compiler()?.to_command();
        compiler
            .args(["-shared", "-fno-semantic-interposition"])
            .arg(source)
            .args(flags)
            .arg("-o")
            .arg(&output);
        let result = compiler.output().map_err(|error| error.to_string())?;
        if !result.status.success() {
            return Err(String::from_utf8_lossy(&result.stderr).into_owned());
        }
        let library = Self::open(&output);
        fs::remove_file(output).ok();
        Ok(library)
    }

    /// Looks a function up.
    ///
    /// # Safety
    /// `F` is its type.
    pub unsafe fn function<F: Copy>(self, name: &str) -> F {
        // SAFETY: promised by the caller.
        *unsafe { self.0.get(name.as_bytes()) }.expect(name)
    }

    /// What our library's `bitpack_code_path` says.
    pub fn code_path(self) -> String {
        // SAFETY: as declared in the header; the result is a static string.
        let name = unsafe {
            CStr::from_ptr(self.function::<extern "C" fn() -> *const c_char>("bitpack_code_path")())
        };
        name.to_string_lossy().into_owned()
    }
}

/// The C compiler that goes with this Rust, or the one that `CC` names.
pub fn c_compiler() -> Result<cc::Tool, String> {
    let (host, mut build) = (host_triple(), cc::Build::new());
    build.target(&host).host(&host).opt_level(3).debug(false).warnings(false).cargo_metadata(false);
    build.cargo_warnings(false).try_get_compiler().map_err(|error| error.to_string())
}

fn host_triple() -> String {
    let version = Command::new(env!("CARGO")).arg("-vV").output().expect("cargo runs").stdout;
    let version = String::from_utf8_lossy(&version);
    version
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .expect("cargo names its host")
        .to_owned()
}

/// An array from `malloc`.
pub struct Allocated<T>(NonNull<T>, usize);

impl<T> Deref for Allocated<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the codec returned this many items.
        unsafe { slice::from_raw_parts(self.0.as_ptr(), self.1) }
    }
}

impl<T> Drop for Allocated<T> {
    fn drop(&mut self) {
        // SAFETY: the array came from `malloc`, and is ours.
        unsafe { libc::free(self.0.as_ptr().cast()) }
    }
}

/// A classic stream.
pub struct Packed {
    /// The stream.
    pub bytes: Allocated<u8>,
    /// Its length in bits.
    pub bits: u32,
    /// What it was packed under.
    pub flags: c_int,
}

impl Packed {
    fn new(bytes: *mut u8, bits: u32, flags: c_int) -> Self {
        let bytes =
            Allocated(NonNull::new(bytes).expect("packing succeeds"), bits.div_ceil(8) as usize);
        Self { bytes, bits, flags }
    }
}

/// klystron's three functions, from one library.
#[derive(Clone, Copy)]
pub struct Classic {
    pack: unsafe extern "C" fn(*const i16, c_int, c_int, *mut u32) -> *mut u8,
    best: unsafe extern "C" fn(*const i16, u32, *mut u32, *mut c_int) -> *mut u8,
    unpack: unsafe extern "C" fn(*const u8, u32, u32, c_int) -> *mut i16,
}

impl Classic {
    /// The functions of `library`, whose names start with `prefix`.
    pub fn new(library: Library, prefix: &str) -> Self {
        // SAFETY: the field types are the signatures in both libraries' headers.
        unsafe {
            Self {
                pack: library.function(&format!("{prefix}bitpack")),
                best: library.function(&format!("{prefix}bitpack_best")),
                unpack: library.function(&format!("{prefix}bitunpack")),
            }
        }
    }

    /// The reference C, if `BITPACK_REFERENCE` names the folder of the article's listing.
    pub fn reference() -> Option<Self> {
        let listing = format!("-I{}", root().join(env::var_os("BITPACK_REFERENCE")?).display());
        let source = root().join("c_tests/reference/reference.c");
        let library = Library::compile(&source, &[&listing, "-lm"]);
        Some(Self::new(library.expect("the reference compiles"), "reference_"))
    }

    /// Where `bitpack` is in memory, to tell libraries apart.
    pub fn address(&self) -> usize {
        self.pack as usize
    }

    /// `bitpack`.
    pub fn pack(&self, samples: &[i16], flags: c_int) -> Packed {
        let mut bits = 0;
        // SAFETY: the pointer and count are a slice's.
        let bytes =
            unsafe { (self.pack)(samples.as_ptr(), samples.len() as c_int, flags, &mut bits) };
        Packed::new(bytes, bits, flags)
    }

    /// `bitpack_best`.
    pub fn best(&self, samples: &[i16]) -> Packed {
        let (mut bits, mut flags) = (0, 0);
        // SAFETY: the pointer and count are a slice's.
        let bytes =
            unsafe { (self.best)(samples.as_ptr(), samples.len() as u32, &mut bits, &mut flags) };
        Packed::new(bytes, bits, flags)
    }

    /// `bitunpack`.
    pub fn unpack(
        &self,
        bytes: &[u8],
        bits: u32,
        count: usize,
        flags: c_int,
    ) -> Option<Allocated<i16>> {
        assert!(bits.div_ceil(8) as usize <= bytes.len());
        // SAFETY: `bytes` holds `bits` bits.
        let samples = unsafe { (self.unpack)(bytes.as_ptr(), bits, count as u32, flags) };
        NonNull::new(samples).map(|samples| Allocated(samples, count))
    }
}
