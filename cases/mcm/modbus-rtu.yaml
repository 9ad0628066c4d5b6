define:
  - &zeros { scales: { all: 0 } }
  - &slave-17 { settings: { slave: 17 } }

cases:
  - name: echoes-any-address
    covers: [RTU-01, RTU-02]
    link: modbus-rtu
    given: *zeros
    steps:
      - { send: { unit: 1 }, expect: snapshot }
      - { send: { unit: 0 }, expect: readings }
      - { send: { unit: 247 }, expect: readings }
      - { send: { unit: 255 }, expect: readings }

  - name: answers-as-slave-$slave
    covers: [RTU-03]
    matrix: { slave: [1, 123, 255] }
    link: modbus-rtu
    given: { settings: { slave: $slave }, scales: { all: 0 } }
    steps:
      - { send: { unit: $slave }, expect: readings }

  - name: slave-17-ignores-address-$unit
    covers: [RTU-09]
    matrix: { unit: [0, 16, 18] }
    link: modbus-rtu
    given: *slave-17
    steps:
      - { send: { unit: $unit }, expect: silence }

  - name: shares-a-bus
    about: A write to slave 10, then a reply of slave 10 whose data happens to be a valid request to the module.
    covers: [RTU-09, RTU-10]
    link: modbus-rtu
    given: *slave-17
    steps:
      - { send: { unit: 10, function: 6, value: 1 }, expect: silence }
      - { send: { unit: 10, function: 3, data: 08 11 04 00 00 00 01 33 5A }, expect: silence }
      - { send: read, expect: readings }

  - name: ignores-$frame
    covers: [$frame.covers]
    matrix:
      frame:
        # The first three spoil the manual's sample, which ends in 76 87.
        - { name: a-bad-low-crc-byte, covers: RTU-05, request: 11 03 00 6B 00 03 77 87 }
        - { name: a-bad-high-crc-byte, covers: RTU-05, request: 11 03 00 6B 00 03 76 07 }
        - { name: a-swapped-crc, covers: RTU-05, request: 11 03 00 6B 00 03 87 76 }
        - { name: one-byte, covers: RTU-06, request: "11" }
        - { name: three-bytes-with-a-true-crc, covers: RTU-06, request: 11 7F 4C }
        - { name: 257-bytes-with-a-true-crc, covers: RTU-06, request: { function: 0x41, data: 55*253 } }
        - { name: a-byte-after-the-longest-frame, covers: RTU-06, request: [{ function: 0x41, data: 55*252 }, "00"] }
        - { name: two-requests-with-no-gap, covers: RTU-07, request: [read, read] }
        - { name: a-short-read, covers: MB-09, request: { function: 4, data: 00 00 01 } }
        - { name: a-long-read, covers: MB-09, request: { function: 3, data: 00 00 00 01 01 } }
        - { name: function-0x80, covers: MB-10, request: { function: 0x80, data: "01" } }
        - { name: an-exception-reply, covers: MB-10, request: { function: 0x83, data: "02" } }
    link: modbus-rtu
    given: *zeros
    steps:
      - { send: $frame.request, expect: silence }

  - name: shortest-and-longest-frames
    covers: [RTU-06, MB-06]
    link: modbus-rtu
    steps:
      - { send: 11 07 4C 22, expect: 11 87 01 83 F5 }
      - { send: { function: 0x41, data: 55*252 }, expect: { exception: 1 } }

  - name: a-gap-cuts-a-request-in-two
    covers: [RTU-07]
    link: modbus-rtu
    given: *zeros
    steps:
      - { send: read, split: { at: [4], gap: 200 ms }, expect: silence }

  - name: answers-after-a-cut-frame
    covers: [RTU-07, RTU-10]
    link: modbus-rtu
    given: *zeros
    steps:
      - send: 11 03 00 6B 00   11 04 00 00 00 01 33 5A
        split: { at: [5], gap: 200 ms }
        expect: 11 04 02 00 00 78 F3

  - name: waits-t3.5-at-19600-baud
    covers: [RTU-08]
    link: modbus-rtu
    given: *zeros
    steps:
      - { send: read, expect: readings, not-before: 1.96 ms, repeat: 5 }

  - name: waits-t3.5-at-$rate-baud
    about: t3.5 is 38.5 bit times, and 1.75 ms above 19200 baud.
    covers: [RTU-08, SET-11]
    matrix:
      rate:
        - { name: "1200", gap: 32.08 ms, trials: 1 }
        - { name: "9600", gap: 4.01 ms, trials: 1 }
        - { name: "19200", gap: 2 ms, trials: 1 }
        - { name: "115200", gap: 1.75 ms, trials: 200 }
    link: modbus-rtu
    given: { settings: { baud: $rate.name, pmode: 5 } }
    steps:
      # These show whether the port's bytes take any time. At 115200 baud the probe is too short to show it.
      - { send: read, expect: readings, repeat: $rate.trials }
      - { send: read, expect: readings, not-before: $rate.gap, repeat: 3 }

  - name: ignores-a-read-at-the-end-of-$length-other-bytes
    about: A receiver that starts afresh when its buffer is full would take the read for a frame.
    covers: [RTU-06]
    matrix: { length: [256, 257, 320] }
    link: modbus-rtu
    steps:
      - { send: [55*$length, read], expect: silence }

  - name: checks-a-frame-before-it-refuses-it
    about: Neither a bad CRC nor another slave's request gets an exception.
    covers: [RTU-05, RTU-09]
    link: modbus-rtu
    given: *slave-17
    steps:
      - { send: { function: 1, quantity: 1, crc: wrong }, expect: silence }
      - { send: { unit: 0x91, quantity: 0 }, expect: silence }
      - { send: { unit: 255 }, expect: silence }

  - name: an-exception-echoes-any-address
    covers: [RTU-02, MB-07]
    basis: assumed
    link: modbus-rtu
    steps:
      - { send: { unit: 0, quantity: 0 }, expect: { exception: 3 } }
      - { send: { unit: 248, quantity: 0 }, expect: { exception: 3 } }

  - name: slave-$slave-answers-only-its-own
    about: The standard's addresses end at 247, and the manual's do not.
    covers: [RTU-03, RTU-09]
    matrix: { slave: [1, 248, 255] }
    link: modbus-rtu
    given: { settings: { slave: $slave } }
    steps:
      - { send: { unit: $slave }, expect: readings }
      - { send: { unit: 127 }, expect: silence }

  - name: discards-all-that-comes-in-a-pause
    covers: [MON-08]
    link: modbus-rtu
    steps:
      - monitor: q
      - { send: [55*512, read], expect: silence, paused: true }
      - monitor: resume
      - { send: read, expect: readings }
