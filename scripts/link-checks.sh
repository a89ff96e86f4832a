# shellcheck shell=bash disable=SC2154
# What must hold for a program that links the static library, on every platform.

# ours_or_a_link_error FOLDER EMULATOR CMAKE_ARGUMENT...: builds each arrangement of
# scripts/packaging/engine, and checks that none links and then runs the engine's own codec.
ours_or_a_link_error() {
  local arrangement output program runner count=0
  IFS=';' read -ra runner <<< "$2"
  quietly cmake -S "$root/scripts/packaging/engine" -B "$1" -DCMAKE_BUILD_TYPE=Release "${@:3}"
  while read -r arrangement program; do
    count=$((count + 1))
    if ! output=$(trap - ERR; cmake --build "$1" --target "$arrangement" 2>&1); then
      [[ $arrangement != removed_* && $output =~ multiple\ definition|duplicate\ symbol ]] || die "$arrangement: $output"
    elif [ "$2" = none ]; then
      [ "$(grep -c "the engine's own codec" "$program" || true)" = 0 ] || die "$arrangement keeps the engine's codec"
    else
      "${runner[@]}" "$program" < /dev/null || die "$arrangement runs the engine's codec"
    fi
  done < "$1/arrangements.txt"
  [ $count = 15 ] || die "$count arrangements were tried, where docs/testing.md says 15"
  echo "$count arrangements with pack.c give our codec or a link error"
}

# only_its_own_library FOLDER EMULATOR CMAKE_ARGUMENT...: builds each of scripts/packaging/pairs. A header with its
# own library must run, and with the other it must give a link error that names the right one.
only_its_own_library() {
  local pair needed program output runner count=0
  IFS=';' read -ra runner <<< "$2"
  quietly cmake -S "$root/scripts/packaging/pairs" -B "$1" -DCMAKE_BUILD_TYPE=Release "${@:3}"
  quietly cmake --build "$1"
  while read -r pair needed program; do
    if [ "$needed" = - ]; then
      [ "$2" = none ] || "${runner[@]}" "$program" < /dev/null || die "$pair does not work"
      continue
    fi
    ! output=$(trap - ERR; cmake --build "$1" --target "$pair/fast" 2>&1) || die "$pair links"
    [ "$(grep -owE "_?bit(un)?pack_needs_$needed" <<< "$output" | sed 's/^_//' | sort -u | wc -l)" = 2 ] || die "$pair: $output"
    count=$((count + 1))
  done < "$1/pairs.txt"
  ((count > 0)) || die "no pair was tried"
  echo "$count wrong pairs of header and library do not link"
}

# symbols_of LIBRARY: the functions that it must export, in order.
symbols_of() {
  {
    cat "$root/c_tests/symbols.txt"
    printf '%s\n' {bitpack,bitunpack}"_needs_lib$1"
    [ "$1" = bitpack ] || echo bitpack_best
  } | LC_ALL=C sort
}

# stops_with TEXT CMAKE_ARGUMENT...: configuring fails with TEXT, wherever CMake breaks its lines.
stops_with() {
  local output
  ! output=$(trap - ERR; cmake "${@:2}" 2>&1) || die "it did not stop: cmake ${*:2}"
  [[ $(tr -s ' \n' ' ' <<< "$output") == *"$1"* ]] || die "there is no \"$1\" in: $output"
}

# at_most WHAT BYTES KIB
at_most() {
  echo "$1: $2 bytes, of $3 KiB allowed"
  (($2 > 0 && $2 <= $3 * 1024)) || die "too large, or not measured"
}

# The code and data of a program.
loaded_bytes() {
  if [[ $1 == *.js ]]; then
    wc -c < "${1%.js}.wasm"
  else
    "$(command -v llvm-size || echo size)" "$1" | awk 'NR == 2 { print $4 }'
  fi
}

# pays_for_its_calls usual|small FOLDER CMAKE_ARGUMENT...: builds each of scripts/packaging/players,
# and holds its growth to the limit that docs/linking.md gives.
pays_for_its_calls() {
  local calls bytes nothing
  local -A limits=([bitunpack]=28 [classic]=56 [wave]=104 [readers]=104 [readers_by_file]=104)
  [ "$1" = usual ] || limits+=([bitunpack]=4 [classic]=8)
  quietly cmake -S "$root/scripts/packaging/players" -B "$2" -DCMAKE_BUILD_TYPE=Release "${@:3}"
  quietly cmake --build "$2"
  bytes_of() { loaded_bytes "$(sed -n "s/^$2 //p" "$1/players.txt")"; }
  nothing=$(bytes_of "$2" nothing)
  for calls in "${!limits[@]}"; do
    bytes=$(bytes_of "$2" "$calls")
    at_most "$calls, $1 build" $((bytes - nothing)) "${limits[$calls]}"
  done
}

# by_hand_with_gnu_ld FOLDER EMULATOR COMPILER ARCHIVE: what docs/linking.md tells a Makefile's owner, in a
# tree that was built with pack.c before.
by_hand_with_gnu_ld() (
  local engine=$root/scripts/packaging/engine program output ar
  local fill=("cc -o=$3 -o" "-o player =-o player.exe " "/path/to/libbitpack_klystron.a=$4")
  ar=$("$3" -print-prog-name=ar)
  rm -rf "$1" && mkdir -p "$1" && cd "$1" || exit
  "$3" -I"$root/include" -c "$engine/pack.c" "$engine/loader.c" "$engine/saver.c"
  for program in PLAYER TRACKER MODERN SAVER; do
    "$3" -I"$root/include" -D$program -c "$engine/main.c" -o player.o
    "$ar" rcs libengine.a pack.o loader.o saver.o
    # As make does it, once pack.c is gone.
    "$ar" rcs libengine.a loader.o saver.o
    "$3" -o stale.exe player.o libengine.a "$4" 2> /dev/null || [ $program = MODERN ] || die "no stale program"
    [ $program = MODERN ] || [[ $($2 ./stale.exe < /dev/null || true) == *"own codec"* ]] || die "the archive is not stale"
    output=$(typed docs/linking.md -Wl,-y "${fill[@]}" 2>&1 || true)
    [[ $output == *"multiple definition"* ]] || die "a stale archive was linked in silence"

    rm libengine.a
    "$ar" rcs libengine.a loader.o saver.o
    output=$(typed docs/linking.md -Wl,-y "${fill[@]}" 2>&1)
    [[ $(grep 'definition of' <<< "$output") == *libbitpack_klystron.a* ]] || die "-y does not name us: $output"
    $2 ./player.exe < /dev/null || die "the engine's codec ran"
  done
)
