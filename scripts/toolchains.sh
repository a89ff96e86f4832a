# shellcheck shell=bash disable=SC2034,SC2154
# The cross toolchains of scripts/release and scripts/test-platforms, for Debian on x86-64.
# `toolchain PLATFORM` installs one, and sets:
#   rust_target     Rust's name for the platform
#   builder         the CMake arguments that build its archive
#   tool_linker     what links the tool, if the archive has one
#   user            the CMake arguments of someone who links that archive
#   emulator        what runs the result: empty if it runs here, and `none` if nothing does
PLATFORMS=(linux-x86_64 linux-aarch64 windows-i686-mingw windows-x86_64-mingw windows-x86_64-msvc
  macos-arm64 macos-x86_64 wasm32-emscripten)
GLIBC=2.17
MACOS=11.0
ZIG=0.17.1
work=$root/target/platforms
# Debian's own, and the targets that are added to it.
sysroot=$work/sysroot

# Debian's Rust comes with its library's source, so it builds for any target without a download.
need_cross_rust() {
  # A bare Debian container lacks even the first four.
  apt_install ca-certificates gcc libc6-dev python3 rustc-web cargo-web rust-web-src libjemalloc2
  # Rust's own releases have this allocator. It takes a fifth off the time of Debian's compiler.
  RUSTC=$(wrapper rustc "LD_PRELOAD=libjemalloc.so.2 MALLOC_CONF=thp:always exec /usr/bin/rustc --sysroot '$sysroot'")
  mkdir -p "$sysroot/lib/rustlib"
  ln -sf /usr/lib/rustlib/{src,x86_64-unknown-linux-gnu} "$sysroot/lib/rustlib/"
  export RUSTC RUSTC_BOOTSTRAP=1
  # Host code, such as build scripts, is linked as usual even where the target is this machine's.
  export CARGO_UNSTABLE_TARGET_APPLIES_TO_HOST=true CARGO_TARGET_APPLIES_TO_HOST=false
  # The folders that cargo unpacks crates into must be there before anything is built, even Rust's own library,
  # so that their paths can be kept out of it.
  quietly /usr/bin/cargo fetch --locked
}

# The folder of that source.
rust_sources() { realpath "$("$RUSTC" --print sysroot)/lib/rustlib/src/rust"; }

# add_rust_target TARGET: what `rustup target add` does, but from that source.
add_rust_target() {
  local library=$sysroot/lib/rustlib/$1/lib crate=$work/rust-library part
  [ "$(cat "$library/compiler" 2> /dev/null || true)" != "$("$RUSTC" -V)" ] || return 0
  rm -rf "$library" "$crate"
  mkdir -p "$library" "$crate/src"
  printf '[package]\nname = "empty"\nedition = "2024"\n[workspace]\n' > "$crate/Cargo.toml"
  touch "$crate/src/lib.rs"
  quietly /usr/bin/cargo build --release --manifest-path "$crate/Cargo.toml" --target "$1" \
    -Zbuild-std=std,panic_abort,test --config "$(without_paths)" --config "build.rustflags=['-Cembed-bitcode=yes']" \
    -Zprofile-rustflags --config "profile.release.package.panic_abort.rustflags=['-Cpanic=abort']"
  cp "$crate/target/$1"/release/deps/*.rlib "$library"
  for part in rsbegin rsend; do
    [[ $1 == *-windows-gnu ]] || break
    quietly "$RUSTC" -O --target "$1" --emit=obj="$library/$part.o" --remap-path-prefix="$(rust_sources)=rust" \
      "$(rust_sources)/library/rtstartup/$part.rs"
  done
  "$RUSTC" -V > "$library/compiler"
  rm -rf "$crate"
}

# The crates of Rust's own library that the toolchain's archive needs.
rust_library() { if [ -n "$tool_linker" ]; then echo std,panic_abort; else echo core,alloc; fi; }

# Writes a cargo configuration that keeps this machine's paths out of what is built, and prints its path.
without_paths() {
  local folder
  mkdir -p "$work"
  {
    echo "[build]"
    echo "rustflags = ['--remap-path-prefix=$root=bitpack', '--remap-path-prefix=$(rust_sources)=rust',"
    echo "  '--remap-path-prefix=$("$RUSTC" --print sysroot)/lib/rustlib/src/rust=rust',"
    for folder in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*; do echo "  '--remap-path-prefix=$folder=crates',"; done
    echo "]"
  } > "$work/paths.$BASHPID"
  mv "$work/paths.$BASHPID" "$work/without-paths.toml"
  echo "$work/without-paths.toml"
}

# wrapper NAME COMMAND: writes a compiler that runs COMMAND, and prints its path. It leaves out what
# rustc passes to a linker but these toolchains lack, and the tool does not need.
wrapper() {
  local new=$tools/compilers/$1.$BASHPID
  mkdir -p "$tools/compilers"
  # Another build may be running the old one.
  cat > "$new" << END
#!/bin/sh
for arg; do
  shift
  case \$arg in -liconv | -Wl,--fix-cortex-a53-843419 | rsbegin.o | rsend.o) ;; *) set -- "\$@" "\$arg" ;; esac
done
$2 "\$@"
END
  chmod +x "$new"
  mv "$new" "$tools/compilers/$1"
  echo "$tools/compilers/$1"
}

# A C compiler for one of zig's targets. zig can link against an old glibc, and for macOS without
# Apple's SDK. Without -O it would first build a runtime for debugging, which takes most of a minute.
zig_cc() {
  need_python ziglang $ZIG
  local zig=("$tools"/ziglang/lib/python*/site-packages/ziglang/zig)
  wrapper "zig-$1" "ZIG_GLOBAL_CACHE_DIR='$tools/ziglang/cache' '${zig[0]}' cc -O2 -target $1"
}

# wine_runner NAME: prints what runs wine. Debian's needs one fixed page, and fails to start about once in
# 2,000 times, when the kernel's random heap has that. Some containers forbid turning the randomness off.
wine_runner() {
  if setarch -R true 2> /dev/null; then wrapper "wine-$1" "exec setarch -R wine"; else echo wine; fi
}

# gnu SYSTEM PREFIX: a user with GCC.
gnu() { user=(-DCMAKE_SYSTEM_NAME="$1" -DCMAKE_C_COMPILER="$2-gcc" -DCMAKE_CXX_COMPILER="$2-g++"); }

# emulated ARCH DEBIAN_ARCH QEMU
emulated() {
  apt_install "gcc-$1-linux-gnu" "g++-$1-linux-gnu" "libc6-dev-$2-cross" qemu-user
  gnu Linux "$1-linux-gnu"
  emulator=$3
  export QEMU_LD_PREFIX=/usr/$1-linux-gnu
}

# Makes headers and an import library from scripts/msvc-runtime.
msvc_runtime() {
  local folder=$work/msvc-runtime header dll functions part
  mkdir -p "$folder/parts"
  for header in math setjmp stdio stdlib string windows; do cp scripts/msvc-runtime/runtime.h "$folder/$header.h"; done
  while read -r dll functions; do
    printf 'LIBRARY %s\nEXPORTS\n%s\n' "$dll" "${functions// /$'\n'}" > "$folder/parts/$dll.def"
    llvm-dlltool -m i386:x86-64 -d "$folder/parts/$dll.def" -l "$folder/parts/$dll.lib"
  done < scripts/msvc-runtime/imports.txt
  for part in PROGRAM DLL FLOATS; do
    clang --target=x86_64-pc-windows-msvc -Wall -Wextra -Werror -O2 -D$part -c scripts/msvc-runtime/start.c \
      -o "$folder/parts/$part.obj"
  done
  rm -f "$folder/msvcrt.lib"
  llvm-ar qcL "$folder/msvcrt.lib" "$folder"/parts/*.{lib,obj}
  # Rust names this library, and we need nothing of it.
  echo '!<arch>' > "$folder/legacy_stdio_definitions.lib"
  user=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=clang -DCMAKE_C_COMPILER_TARGET=x86_64-pc-windows-msvc
    -DCMAKE_C_STANDARD_INCLUDE_DIRECTORIES="$folder" -DCMAKE_C_STANDARD_LIBRARIES=
    -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY -DCMAKE_CXX_COMPILER=NOTFOUND
    -DCMAKE_{EXE,SHARED}_LINKER_FLAGS="-L$folder -Wl,/nodefaultlib:oldnames,/manifest:no,/pdbaltpath:none.pdb")
}

toolchain() {
  local arch=${1#*-}
  arch=${arch%%-*} tool_linker='' emulator='' builder=()
  case $1 in
    linux-x86_64 | linux-aarch64)
      rust_target=$arch-unknown-linux-gnu tool_linker=$(zig_cc "$arch-linux-gnu.$GLIBC") user=()
      if [ "$arch" = aarch64 ]; then
        emulated aarch64 arm64 qemu-aarch64
        add_rust_target "$rust_target"
      fi
      apt_install llvm
      builder=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER="$tool_linker" -DCMAKE_AR=/usr/bin/llvm-ar
        -DCMAKE_RANLIB=/usr/bin/llvm-ranlib -DCMAKE_STRIP=/usr/bin/llvm-strip)
      ;;
    linux-i686)
      rust_target=i686-unknown-linux-gnu
      apt_install {gcc,g++}-i686-linux-gnu libc6-dev-i386-cross
      gnu Linux i686-linux-gnu
      ;;
    linux-powerpc)
      rust_target=powerpc-unknown-linux-gnu
      emulated powerpc powerpc qemu-ppc
      ;;
    windows-i686-mingw | windows-x86_64-mingw)
      rust_target=$arch-pc-windows-gnu tool_linker=$arch-w64-mingw32-gcc emulator=$(wine_runner "$1")
      apt_install {gcc,g++}-mingw-w64-"${arch/_/-}"-win32
      gnu Windows "$arch-w64-mingw32"
      # The tests type the docs' lines for this target, so it is installed as a user's is.
      if [ "$arch" = i686 ]; then add_rust_target "$rust_target"; else tool_linker=$(wrapper mingw "$tool_linker"); fi
      ;;
    windows-x86_64-msvc)
      rust_target=x86_64-pc-windows-msvc emulator=$(wine_runner "$1")
      apt_install clang lld llvm
      msvc_runtime
      ;;
    macos-arm64 | macos-x86_64)
      rust_target=${arch/arm64/aarch64}-apple-darwin emulator=none
      mac_cc=$(zig_cc "${arch/arm64/aarch64}-macos.$MACOS")
      tool_linker=$mac_cc
      export MACOSX_DEPLOYMENT_TARGET=$MACOS
      apt_install llvm
      builder=(-DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_VERSION=20 -DCMAKE_C_COMPILER="$tool_linker"
        -DCMAKE_CXX_COMPILER=NOTFOUND -DCMAKE_AR=/usr/bin/llvm-ar -DCMAKE_RANLIB=/usr/bin/llvm-ranlib
        -DCMAKE_STRIP=/usr/bin/true -DCMAKE_INSTALL_NAME_TOOL="$(llvm-config --bindir)/llvm-install-name-tool")
      # A user is on a Mac, where CMake learns this from sw_vers.
      printf 'set(CMAKE_%s_RUNTIME_C_FLAG -Wl,-rpath,)\n' SHARED_LIBRARY EXECUTABLE > "$tools/compilers/on-a-mac-$arch.cmake"
      user=("${builder[@]}" -DCMAKE_PROJECT_INCLUDE="$tools/compilers/on-a-mac-$arch.cmake")
      ;;
    wasm32-emscripten)
      rust_target=wasm32-unknown-emscripten emulator="node;--no-experimental-fetch"
      apt_install emscripten
      export NODE_PATH=/usr/share/nodejs
      user=(-DCMAKE_TOOLCHAIN_FILE=/usr/share/emscripten/cmake/Modules/Platform/Emscripten.cmake)
      ;;
    *) die "no such platform: $1" ;;
  esac
  # Not every project has a use for the C++ compiler.
  user+=(--no-warn-unused-cli)
  if [ ${#builder[@]} -gt 0 ]; then builder+=(--no-warn-unused-cli); else builder=("${user[@]}"); fi
  [[ " ${BITPACK_WITHOUT_TOOL:-} " != *" $1 "* ]] || tool_linker=''
  # Set for every build of the platform, since cargo starts afresh if it changes.
  [ -z "$tool_linker" ] || export "CARGO_TARGET_$(tr a-z- A-Z_ <<< "$rust_target")_LINKER=$tool_linker"
  # Debian's Rust lacks the program that strips for macOS.
  case $1 in macos-*) export CARGO_PROFILE_RELEASE_STRIP=none ;; *) export CARGO_PROFILE_RELEASE_STRIP=symbols ;; esac
}

# cross_rust_arguments PLATFORM CRATES: the CMake arguments that have Debian's Rust build for the
# toolchain, with those crates of its own library unless that is installed.
cross_rust_arguments() {
  local package flags
  flags="--config;$(without_paths)"
  [ -f "$sysroot/lib/rustlib/$rust_target/lib/compiler" ] || flags+=";-Zbuild-std=$2"
  if [[ " ${BITPACK_UNOPTIMISED_TOOL:-} " == *" $1 "* ]]; then
    for package in profile.release.package.{bitpack-cli,clap_builder}; do
      # A package with settings of its own does not inherit the profile's `strip`.
      flags+=";--config;$package.opt-level=0;--config;$package.strip='$CARGO_PROFILE_RELEASE_STRIP'"
    done
  fi
  printf '%s\n' -DBITPACK_CARGO=/usr/bin/cargo -DBITPACK_CARGO_DIR="$work/$1/cargo" -DBITPACK_CARGO_FLAGS="$flags"
}
