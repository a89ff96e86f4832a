# shellcheck shell=bash disable=SC2154
# What scripts/test-platforms checks only for Windows.

need_wine() {
  if [ "$(dpkg --print-foreign-architectures | grep -cx i386)" = 0 ]; then as_root dpkg --add-architecture i386; fi
  apt_install wine wine64 wine32:i386
}

# It takes processor time even when idle, so it starts only once the archives are built.
start_wine() {
  # With its debugger, a crash can end with the status 0. Its dbghelp.dll crashes on Rust's backtraces.
  export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=" RUST_BACKTRACE=0
  # Updating an old one would write through the links below.
  rm -rf "$WINEPREFIX"
  mkdir -p "$WINEPREFIX"
  # One server for all tests, so that none waits for its own to wind down.
  wineserver --persistent
  trap 'wineserver --kill; wineserver --wait' EXIT
  "$(wine_runner boot)" wineboot --init > /dev/null 2>&1
  # It has just copied over a gigabyte of its own DLLs, for which links do as well.
  cp -sf /usr/lib/x86_64-linux-gnu/wine/x86_64-windows/*.dll "$WINEPREFIX/drive_c/windows/system32"
  cp -sf /usr/lib/i386-linux-gnu/wine/i386-windows/*.dll "$WINEPREFIX/drive_c/windows/syswow64"
}

# Windows programs and DLLs may import only from what Windows itself has.
check_imports() {
  local file imports
  for file in "$@"; do
    imports=$(llvm-readobj --coff-imports "$file" | sed -n 's/^ *Name: //p')
    [ -n "$imports" ] || die "no imports were found in $file"
    if grep -viE '^(kernel32|msvcrt|ucrtbase|ntdll|userenv|ws2_32|bcryptprimitives|api-ms-win-.*)\.dll$' <<< "$imports"; then
      die "$file needs a DLL that Windows lacks"
    fi
  done
}

# The DLL that plain cargo links leaves the name bitpack.pdb to the tool.
own_pdb() {
  quietly /usr/bin/cargo rustc --release --locked -Zbuild-std=core,alloc --config "$(without_paths)" \
    --target "$rust_target" --target-dir "$1" -p bitpack-c -- -Clinker=lld-link -L "$work/msvc-runtime"
  [ "$(find "$1" -name '*.pdb' -printf '%f\n' | sort -u)" = library.pdb ] || die "the DLL has the tool's PDB"
}

# A 32-bit player, built by the docs' lines with nothing else in the environment, reads the real songs.
windows_from_source() {
  local copy=$work/windows-from-source songs
  emulator=$(wine_runner player)
  rm -rf "$copy"
  copy_checkout "$copy"
  cd "$copy" || return
  # rustup's targets are a download, so `toolchain` has built this one, and this only looks for it.
  # shellcheck disable=SC2317
  rustup() { [ "$1 $2" = "target add" ] && [ -d "$("$RUSTC" --print target-libdir --target "$3")" ]; }
  export -f rustup
  unset RUSTC_BOOTSTRAP
  PATH=/usr/bin:$PATH quietly typed docs/linking.md "rustup target add" /path/to/player.c=scripts/packaging/song_player.c
  check_imports build/*.dll player.exe
  if [ -n "${BITPACK_SONGS:-}" ]; then
    mapfile -t songs < <(find -H "$BITPACK_SONGS" -iname '*.k[ti]' -printf '%P\n')
    # 77 is a skip, which the player has reported.
    "$emulator" ./player.exe c_tests figures/klystrack.tsv "$BITPACK_SONGS" "${songs[@]}" < /dev/null || [ $? = 77 ]
  else
    skip "the Windows player: BITPACK_SONGS is not set"
  fi
}

windows_tool() {
  local folder=$work/windows-tool
  toolchain windows-i686-mingw
  mkdir -p "$folder"
  "$tool_linker" -Wall -Wextra -Werror -shared -Wl,--kill-at scripts/bcryptprimitives.c -o "$folder/bcryptprimitives.dll"
  WINEPATH=$folder LC_ALL=C.UTF-8 CARGO_TARGET_I686_PC_WINDOWS_GNU_RUNNER=$emulator \
    /usr/bin/cargo test --quiet --locked --target "$rust_target" --target-dir "$folder" -p bitpack-cli < /dev/null |
    tee "$folder/log"
  grep -qE '^test result: ok. [1-9]' "$folder/log" || die "the tool's tests did not end"
  rm -rf "$folder"
}
