name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Install the oldest supported Rust
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - run: .ci/run
      - name: Keep the reports
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: reports/

  # The job above tests hil.exe under Wine. Windows itself has no virtual bench, so this one builds
  # it there, and runs the commands that need none.
  windows:
    runs-on: windows-2025
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Install the oldest supported Rust
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - run: cargo build --locked --package hil
      - name: Start a project, and check it
        run: |
          hil="$PWD/target/debug/hil.exe"
          "$hil" list --device mcm
          "$hil" decode 010300000001840A
          cd "$RUNNER_TEMP"
          "$hil" init
          "$hil" check --bench mcm-desk --cases own-cases/mcm
          # The example's ports are not there: an ERROR, with its reports.
          status=0
          "$hil" run --bench mcm-desk --no-flash || status=$?
          test "$status" = 2
          grep -q "cannot open COM-CHANGE-ME" reports/report.json
