# All logic is in the scripts that this calls. See docs/testing.md.
name: CI

on: push

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      # In each system's own shell, which is PowerShell on Windows.
      - run: cargo example
      - run: scripts/test
        shell: bash

  everything:
    runs-on: ubuntu-latest
    container:
      image: rust:1.95-bookworm
      # It mounts disk images.
      options: --privileged --volume /dev:/dev
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$PWD" && .ci/run

  # .ci/run leaves the tool out of some archives, so those that are published are built and checked here.
  archives:
    if: startsWith(github.ref, 'refs/tags/v')
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: scripts/test-platforms
      - uses: actions/upload-artifact@v7
        with:
          name: archives
          path: target/dist

  publish:
    needs: [test, everything, archives]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: archives
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --title "bitpack $GITHUB_REF_NAME" ./*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
