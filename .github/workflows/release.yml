# Tests a tag on each release bench, and keeps the reports with the images. See docs/releases.md.
name: Release bench

# Never on pull requests: their code would run on the bench's computer.
on:
  push:
    tags: ["**"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bench:
    strategy:
      fail-fast: false
      matrix:
        bench: ${{ fromJSON(vars.HIL_BENCHES) }}
    runs-on: [self-hosted, linux, "hil-${{ matrix.bench }}"]
    # One job at a time on a bench. Later tags wait, and none interrupts a flash.
    concurrency:
      group: hil-bench-${{ matrix.bench }}
      cancel-in-progress: false
      queue: max
    timeout-minutes: 120
    env:
      BENCH: ${{ matrix.bench }}
    steps:
      # Also removes what an earlier job left, so that its reports cannot pass for this one's.
      - uses: actions/checkout@v5
        with:
          clean: true
          persist-credentials: false
      - name: Build
        id: build
        run: cargo xtask build
      - name: Flash and test
        # Less than the job's, so that a bench that hangs leaves time for the steps below.
        timeout-minutes: 60
        run: exec cargo xtask hil --thorough --bench "$BENCH" --reports reports/release
      - name: Pack
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        run: cargo xtask dist --reports reports/release
      # The loose files are the evidence when there is no archive.
      - name: Keep the archive, the reports and the images
        if: ${{ always() && steps.build.outcome == 'success' }}
        uses: actions/upload-artifact@v4
        with:
          name: hil-${{ matrix.bench }}-attempt-${{ github.run_attempt }}
          if-no-files-found: error
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
            target/images/*.elf
            reports/release/
