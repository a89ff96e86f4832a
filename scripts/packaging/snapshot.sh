# shellcheck shell=bash
# Sourced by the tests here. It moves to a temporary folder, where source/ is a git repository of
# the checkout as it stands, and user/ is a copy of this folder.
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
need_cmake
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# One folder for all builds, so that the dependencies are compiled once.
# shellcheck disable=SC2034
cargo_dir=$root/target/packaging
cp -r scripts/packaging "$work/user"
copy_checkout "$work/source"
cd "$work" || exit
git -C source init --quiet --initial-branch=main
git -C source add --all
git -C source -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit --quiet -m snapshot
git -C source -c tag.gpgsign=false tag "v$version"
