name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # Debian, because xtask takes OTP and Chromium from its packages.
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: git config --global --add safe.directory '*'
      - run: rustup component add clippy rustfmt
      - run: cargo xtask ci

  nif:
    strategy:
      fail-fast: false
      matrix:
        # `file` is the name that atomic_array_loader looks for.
        include:
          - { runner: ubuntu-22.04, file: linux-x86_64-gnu.so }
          - { runner: ubuntu-22.04-arm, file: linux-aarch64-gnu.so }
          - { runner: ubuntu-22.04, file: linux-x86_64-musl.so, musl: true }
          - { runner: ubuntu-22.04-arm, file: linux-aarch64-musl.so, musl: true }
          - { runner: macos-15-intel, file: macos-x86_64.so }
          - { runner: macos-15, file: macos-aarch64.so }
          - { runner: windows-2025, file: windows-x86_64.dll }
          - { runner: windows-11-arm, file: windows-aarch64.dll }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - if: ${{ !matrix.musl }}
        run: |
          rustup toolchain install 1.95.0 --profile minimal --no-self-update
          cargo +1.95.0 build --locked --release --package atomic-array-nif
      - if: ${{ matrix.musl }}
        run: >-
          docker run --rm --volume "$PWD:/source" --workdir /source
          --env RUSTFLAGS=-Ctarget-feature=-crt-static rust:1.95-alpine
          sh -c 'apk add musl-dev && cargo build --locked --release --package atomic-array-nif'
      - run: |
          shopt -s extglob
          cp target/release/*atomic_array_nif.@(so|dylib|dll) "atomic_array-${{ matrix.file }}"
      - uses: actions/upload-artifact@v4
        with:
          name: nif-${{ matrix.file }}
          path: atomic_array-${{ matrix.file }}

  package:
    # The Gleam package with every platform's library in priv/.
    needs: [test, nif]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: nif-*
          merge-multiple: true
          path: gleam/priv
      - uses: actions/upload-artifact@v4
        with:
          name: atomic_array-gleam
          path: gleam
