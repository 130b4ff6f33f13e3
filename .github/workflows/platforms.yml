name: platforms

# These cross-build and emulate, which is too slow for every change.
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
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: apt-get update && apt-get install --yes python3-pip
      - run: cargo xtask ${{ matrix.command }}
      # For a contributor without Debian: unpack it into gleam/priv, and commit that.
      - if: matrix.command == 'libraries'
        uses: actions/upload-artifact@v4
        with:
          name: gleam-priv
          path: gleam/priv

  # These have no committed library, since none has run. Their users may build one.
  compile:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15-intel, macos-15, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95.0 --profile minimal --no-self-update
      - run: cargo +1.95.0 build --locked --release
