# shellcheck shell=bash
# Sourced by the scripts here. It moves to the top of the checkout.
set -Eeuo pipefail
trap 'echo "$0: line $LINENO failed: $BASH_COMMAND" >&2' ERR
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
tools=$root/target/tools
# CMake's runs of cargo leave libraries of one member behind, so they keep out of target/release.
# shellcheck disable=SC2034
cmake_cargo=$root/target/cmake-cargo
# shellcheck disable=SC2034
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
PATH=$PATH:$HOME/.cargo/bin:$tools/bin:$tools/cmake/bin:$tools/cmake/Scripts
CMAKE_BUILD_PARALLEL_LEVEL=${NUMBER_OF_PROCESSORS:-$(getconf _NPROCESSORS_ONLN)}
export CMAKE_BUILD_PARALLEL_LEVEL CTEST_PARALLEL_LEVEL=$CMAKE_BUILD_PARALLEL_LEVEL

have() { command -v "$1" > /dev/null; }

step() { printf '\n== %s\n' "$*"; }

# timed NAME COMMAND...: runs it, and adds its seconds to the file that BITPACK_TIMES names, if any.
timed() {
  local start=$SECONDS
  "${@:2}"
  [ -z "${BITPACK_TIMES:-}" ] || printf '%s\t%s\n' $((SECONDS - start)) "$1" >> "$BITPACK_TIMES"
}

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

die() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

# Says that a test lacks its input, which is a failure where nothing may be skipped.
skip() {
  echo "SKIPPED $*"
  [ -z "${BITPACK_NO_SKIPS:-}" ] || die "nothing may be skipped"
}

# Runs a command, and shows its output only if it fails. A warning from CMake counts as a failure.
quietly() {
  local output
  if ! output=$(trap - ERR; "$@" 2>&1) || [[ $output =~ CMake\ (Deprecation\ )?Warning ]]; then
    printf '%s\n' "$output" >&2
    die "failed: $*"
  fi
}

# side_by_side FUNCTION ARGUMENT...: calls it for each argument, on a core each, and fails if any call does.
# A call's output comes in one piece when it ends.
side_by_side() {
  local argument passed failed
  # Each call that passes adds a line, since bash forgets a child's status when its process ID is used again.
  passed=$(mktemp)
  for argument in "${@:2}"; do
    while [ "$(jobs -pr | wc -l)" -ge "$CMAKE_BUILD_PARALLEL_LEVEL" ]; do sleep 1; done
    (
      log=$(mktemp)
      trap 'cat "$log"; rm "$log"' EXIT
      (timed "$1 $argument" "$1" "$argument") > "$log" 2>&1
      echo >> "$passed"
    ) &
  done
  wait
  failed=$(($# - 1 - $(wc -l < "$passed")))
  rm "$passed"
  [ $failed = 0 ] || die "$failed of $(($# - 1)) failed"
}

# Installs those of the Debian packages that are missing.
apt_install() {
  local package missing=()
  have apt-get || die "please install what Debian calls: $*"
  for package in "$@"; do
    [[ $(dpkg-query -Wf ' ${db:Status-Status}' "$package" 2> /dev/null || true) == *" installed"* ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}"
  quietly as_root apt-get update
  quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# On Windows, python3 may be only an advertisement, and a venv has Scripts in place of bin.
cmake_from_pip() {
  { python3 -m venv "$tools/cmake" || python -m venv "$tools/cmake" || py -3 -m venv "$tools/cmake"; } &&
    PATH=$tools/cmake/bin:$tools/cmake/Scripts:$PATH python -m pip install cmake
}

# Prints the folders in which Windows may have a CMake that is not on the PATH: that of its own installer,
# and that of each Visual Studio from 2022 on, since the one before has too old a CMake.
windows_cmake_folders() {
  local vswhere studio
  cygpath -u "${PROGRAMFILES:-C:/Program Files}/CMake/bin"
  vswhere=$(cygpath -u "$(printenv 'ProgramFiles(x86)' || echo 'C:/Program Files (x86)')")
  vswhere+="/Microsoft Visual Studio/Installer/vswhere.exe"
  [ -x "$vswhere" ] || return 0
  "$vswhere" -products '*' -version 17 -utf8 -property installationPath | tr -d '\r' | while IFS= read -r studio; do
    cygpath -u "$studio/Common7/IDE/CommonExtensions/Microsoft/CMake/CMake/bin"
  done
}

# A missing CMake goes under target/, which needs no root, or else comes from Debian.
need_cmake() {
  local log advice="Install CMake 3.21 or later, from cmake.org"
  [[ $OSTYPE != darwin* ]] || advice="Type: brew install cmake"
  if [ "${OS:-}" = Windows_NT ]; then
    advice="Type: winget install Kitware.CMake"
    have cmake || PATH=$PATH:$(windows_cmake_folders | paste -sd :)
  fi
  if ! have cmake; then
    echo "Installing CMake"
    if ! log=$(trap - ERR; cmake_from_pip 2>&1); then
      have apt-get || die "$log"$'\n'"The tests need CMake, and no Python could fetch it. $advice"
      apt_install cmake
    fi
  fi
  # On Windows, CMake uses Visual Studio.
  have make || [ "${OS:-}" = Windows_NT ] || apt_install make
}

# need_cargo NAME [OPTION...]: installs a cargo subcommand under target/, unless it is there.
need_cargo() { have "$1" || quietly cargo install --locked --root "$tools" "$@"; }

# need_python NAME [VERSION]: installs a Python package in a folder of its own, target/tools/NAME.
need_python() {
  [ ! -e "$tools/$1/installed" ] || return 0
  python3 -c 'import ensurepip' 2> /dev/null || apt_install python3-venv >&2
  quietly python3 -m venv "$tools/$1"
  quietly "$tools/$1/bin/pip" install "$1${2:+==$2}"
  touch "$tools/$1/installed"
}

# Copies the checkout as it stands, without what was built, to a new folder. The copy is ours even where the
# checkout is another user's, as it is in a container, since git would refuse to work in it otherwise.
copy_checkout() {
  mkdir -p "$1"
  tar -C "$root" --exclude=./target --exclude=./build --exclude=./.git -c . | tar -xm --no-same-owner -C "$1"
}

# Builds the C harness in a folder, with any further CMake arguments. Each new compiler brings new warnings,
# so they are errors only where BITPACK_WERROR is ON, as it is in .ci/run.
build_harness() {
  quietly cmake -B "$1" --no-warn-unused-cli -DBITPACK_BUILD_TOOL=OFF -DCMAKE_BUILD_TYPE=Release -DBITPACK_WERROR="${BITPACK_WERROR:-OFF}" \
    -DBITPACK_REFERENCE="${BITPACK_REFERENCE:-}" -DBITPACK_SONGS="${BITPACK_SONGS:-}" "${@:2}"
  quietly cmake --build "$1" --config Release
}

# Builds it and runs it. Shows failures, skips and the total.
test_harness() {
  build_harness "$@"
  ctest --test-dir "$1" -C Release --output-on-failure --no-tests=error --timeout 900 | grep -vE '^ *Start | Passed |^$'
}

source scripts/pages.sh
