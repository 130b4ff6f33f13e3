name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    container:
      # The image is Debian, because xtask takes OTP and Chromium from Debian's packages.
      image: rust:1.95-bookworm
      # Some tests mount small file systems of their own, which a container may not do by default.
      options: --privileged
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          # The tests run on the oldest Node that the package supports.
          node-version: 20
      - run: git config --global --add safe.directory '*'
      - run: rustup component add clippy rustfmt
      - run: cargo xtask ci
