name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      # Wine refuses a home folder that its user does not own, and gdb needs to trace.
      options: --init --cap-add=SYS_PTRACE
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: git config --system --add safe.directory "$PWD"
      - run: HOME=/root bash .ci/run

  # The rest of the tests use Linux's tools: its shell, ELF readers, sanitizers and emulators.
  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci
      - name: Test with Apple clang or MinGW, skipping what needs an optional tool
        run: >-
          CI=false npx vitest run test/values/cases.test.js test/plugin/bundlers.test.js
          test/shipping/addon-command.test.js test/shipping/libraries.test.js
      - name: Test CMake's own choice of compiler, which on Windows is MSVC
        run: npx vitest run test/driver/addon.test.js -t "CMakeLists.txt alone"
