# shellcheck shell=bash disable=SC2154
# What must hold for a program that links the static library, on every platform.

# ours_or_a_link_error FOLDER EMULATOR CMAKE_ARGUMENT...: builds each arrangement of
# scripts/packaging/engine, and checks that none links and then runs the engine's own codec.
ours_or_a_link_error() {
  local arrangement output program runner
  IFS=';' read -ra runner <<< "$2"
  quietly cmake -S "$root/scripts/packaging/engine" -B "$1" -DCMAKE_BUILD_TYPE=Release "${@:3}"
  while read -r arrangement program; do
    if ! output=$(trap - ERR; cmake --build "$1" --target "$arrangement" 2>&1); then
      [[ $arrangement != removed_* && $output =~ multiple\ definition|duplicate\ symbol ]] || die "$arrangement: $output"
    elif [ "$2" = none ]; then
      ! grep -q "the engine's own codec" "$program" || die "$arrangement keeps the engine's codec"
    else
      "${runner[@]}" "$program" < /dev/null || die "$arrangement runs the engine's codec"
    fi
  done < "$1/arrangements.txt"
  echo "$(wc -l < "$1/arrangements.txt") arrangements with pack.c give our codec or a link error"
}

# at_most WHAT BYTES KIB
at_most() {
  echo "$1: $2 bytes, of $3 KiB allowed"
  [ "$2" -le $(($3 * 1024)) ] || die "too large"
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
  local calls program nothing
  local -A limits=([bitunpack]=28 [classic]=56 [wave]=96 [readers]=96 [readers_by_file]=96)
  [ "$1" = usual ] || limits+=([bitunpack]=4 [classic]=8)
  quietly cmake -S "$root/scripts/packaging/players" -B "$2" -DCMAKE_BUILD_TYPE=Release "${@:3}"
  quietly cmake --build "$2"
  while read -r calls program; do
    if [ "$calls" = nothing ]; then
      nothing=$(loaded_bytes "$program")
    else
      at_most "$calls, $1 build" $(($(loaded_bytes "$program") - nothing)) "${limits[$calls]}"
    fi
  done < "$2/players.txt"
}

# GNU ld passes over a name that nothing defines, so docs/linking.md gives one line for every system.
EITHER_SPELLING=-Wl,-u,bitpack_version,-u,_bitpack_version

# by_hand_with_gnu_ld FOLDER EMULATOR COMPILER PREFIX: the lines that docs/linking.md gives for Makefiles.
by_hand_with_gnu_ld() {
  local engine=$root/scripts/packaging/engine ours=$4/lib/libbitpack_klystron.a output
  mkdir -p "$1"
  "$3" -I"$4/include" -c "$engine/pack.c" -o "$1/pack.o"
  "$3" -I"$4/include" -c "$engine/loader.c" -o "$1/loader.o"
  "$("$3" -print-prog-name=ar)" rcs "$1/libengine.a" "$1/pack.o" "$1/loader.o"
  local link=("$3" -I"$4/include" "$engine/main.c" -o "$1/player.exe")
  output=$("${link[@]}" $EITHER_SPELLING "$ours" "$1/libengine.a" -Wl,-y,bitunpack,-y,_bitunpack 2>&1)
  [[ $(grep 'definition of' <<< "$output") == *libbitpack_klystron.a* ]] || die "-y does not name us: $output"
  $2 "$1/player.exe" < /dev/null || die "the engine's codec ran"
  output=$("${link[@]}" "$1/pack.o" "$1/loader.o" $EITHER_SPELLING "$ours" 2>&1 || true)
  [[ $output == *"multiple definition"* ]] || die "pack.c stayed in silence"
}
