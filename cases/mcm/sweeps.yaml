# docs/sweeps.md explains the figures. Each change of the inputs costs 500 ms of settling.
define:
  - &thorough { optional: true, tags: [thorough], link: modbus-tcp }
  # A port's noise is a fraction of a count, so a large scale magnifies it.
  - &mode-3 { name: "3", pmode: 3, scale: 200 }
  - &mode-5 { name: "5", pmode: 5, scale: 200 }
  - &mode-6 { name: "6", pmode: 6, scale: 50 }

cases:
  - name: sample-counts-in-mode-$mode
    about: The mean of 10 samples has seven times the noise of the mean of 500. These modes hold every conversion.
    covers: [SWEEP-06]
    basis: assumed
    matrix: { mode: [*mode-3, *mode-5, *mode-6] }
    link: modbus-tcp
    given: { settings: { pmode: $mode.pmode }, scales: { all: $mode.scale } }
    steps:
      - sweep: { noise: 32, over: limits }

  - <<: *thorough
    name: noise-in-mode-$mode
    about: More readings narrow the limits, so that a smaller mistake in the sample count shows too.
    covers: [SWEEP-06]
    basis: assumed
    matrix:
      mode:
        - { name: "0", pmode: 0, scale: 200 }
        - { name: "1", pmode: 1, scale: 200 }
        - { name: "2", pmode: 2, scale: 200 }
        - *mode-3
        - { name: "4", pmode: 4, scale: 200 }
        - *mode-5
        - *mode-6
    given: { settings: { pmode: $mode.pmode }, scales: { all: $mode.scale } }
    steps:
      - sweep: { noise: 120, over: limits }

  - <<: *thorough
    name: range-in-mode-$mode
    about: The ports are staggered, and modes 5 and 6 fill each other's gaps. Currents start at 0 mA.
    covers: [SWEEP-01, SWEEP-02, SWEEP-03, INPUT-05, INPUT-07]
    matrix:
      mode:
        - { name: "0", pmode: 0, scale: 1, steps: 4, shift: 0 % }
        - { name: "1", pmode: 1, scale: -6, steps: 4, shift: 25 % }
        - { name: "2", pmode: 2, scale: 1, steps: 4, shift: 50 % }
        - { name: "3", pmode: 3, scale: 10, steps: 24, shift: 0 % }
        - { name: "4", pmode: 4, scale: 12, steps: 4, shift: 0 % }
        - { name: "5", pmode: 5, scale: 1, steps: 64, shift: 0 % }
        - { name: "6", pmode: 6, scale: 1, steps: 64, shift: 56.25 % }
    given: { settings: { pmode: $mode.pmode }, scales: { all: $mode.scale } }
    steps:
      - sweep: { range: $mode.steps, shift: $mode.shift, over: limits }

  - <<: *thorough
    name: rounding
    about: At these scales a count is larger than the accuracy, so a value that is cut off, and not rounded, is out of limits.
    covers: [CONV-07]
    given: { settings: { pmode: 5 }, scales: { 0-3: 0.005, 4-7: -0.005, 8-11: 0.01, 12-15: -0.01 } }
    steps:
      - sweep: { range: 6 }

  - <<: *thorough
    name: small-steps-in-mode-$pmode
    covers: [SWEEP-04]
    matrix: { pmode: [5, 6] }
    given: { settings: { pmode: $pmode } }
    steps:
      - sweep: { fine: 8 }

  - <<: *thorough
    name: crosstalk-in-mode-$mode
    about: One sample of another port among 500 moves a reading by 0.2 % of span.
    covers: [SWEEP-05, INPUT-04]
    matrix: { mode: [{ name: "5", pmode: 5, scale: 6 }, { name: "6", pmode: 6, scale: 1 }] }
    given: { settings: { pmode: $mode.pmode }, scales: { all: $mode.scale } }
    steps:
      - sweep: { crosstalk: true, over: limits }
