cases:
  - name: counts
    steps:
      - { read: volts, expect: 230 V +/- 0.5 % }
      - write: { ratio: 80, relay: on, model: MX1 }
      - { read: energy, save: before }
      - { read: energy, expect: "> {before} + 2 * 0.5 kWh" }
      - { write: { mode: 10 }, expect: refused }
    finally:
      - write: { ratio: 1 }
