name: platforms

# These jobs cross-build and run emulators, which is too slow to do for every change.
on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  cross:
    strategy:
      fail-fast: false
      matrix:
        command: [libraries, platforms]
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95-bookworm
      # Some tests mount small file systems of their own, which a container may not do by default.
      options: --privileged
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install --yes python3-pip
      - run: cargo xtask ${{ matrix.command }}
      # A contributor without Debian can unpack this artifact into gleam/priv and commit it.
      - if: matrix.command == 'libraries'
        uses: actions/upload-artifact@v7
        with:
          name: gleam-priv
          path: gleam/priv

  # No library is committed for macOS or Windows, because none has been tested there.
  # This job checks that their users can build one.
  compile:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15-intel, macos-15, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.95.0 --profile minimal --no-self-update
      - run: cargo +1.95.0 build --locked --release
