# Requests that must get silence go out on separate connections, so that they share one wait.
define:
  - &zeros { scales: { all: 0 } }
  - &228-bytes "%DW0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000\
    0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000\
    0000000000000000000000000000"
  - &229-bytes "%DW0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000\
    0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000\
    00000000000000000000000000000"

cases:
  - name: echoes-the-invoke-id
    about: The BCC covers the invoke id, so it changes with it and wraps.
    covers: [FENET-01, FENET-02, FENET-03]
    link: fenet
    given: *zeros
    steps:
      - { send: { invoke-id: 0x1234 }, expect: snapshot }
      - { send: { invoke-id: 0x1234 }, expect: readings }
      - { send: { invoke-id: 0 }, expect: readings }
      - { send: { invoke-id: 0x00D8 }, expect: readings }
      - { send: { invoke-id: 0xFFFF }, expect: readings }

  - name: gives-the-measurements
    covers: [FENET-04, FENET-05, INPUT-04]
    link: fenet
    given: { settings: { pmode: 5, slave: 123 } }
    steps:
      - { send: read, expect: readings }

  - name: accepts-any-$field
    about: The reply is the same whatever this field holds.
    covers: [$field.covers, FENET-02]
    matrix:
      field:
        - { name: reserved, covers: FENET-14, request: { reserved: 0xFFFF } }
        - { name: plc-info, covers: FENET-14, request: { plc-info: 0xFFFF } }
        - { name: cpu-info, covers: FENET-14, request: { cpu-info: 0x5F } }
        - { name: position, covers: FENET-14, request: { position: 0xFF } }
        - { name: bcc, covers: FENET-14, request: { bcc: wrong } }
        - { name: instruction-reserved, covers: FENET-14, request: { instruction-reserved: 0xFFFF } }
        - { name: short-name, covers: FENET-15, request: { name: x } }
        - { name: long-name, covers: FENET-15, request: { name: no such variable } }
    link: fenet
    given: *zeros
    steps:
      - { send: $field.request, expect: { snapshot: fenet-zeros } }

  - name: accepts-what-real-clients-send
    covers: [FENET-14, FENET-15]
    link: fenet
    given: *zeros
    steps:
      - { send: { bcc: 0, cpu-info: 0, position: 3, name: "%DB1000" }, expect: { snapshot: fenet-zeros } }

  - name: shortest-and-longest-names
    covers: [FENET-17]
    link: fenet
    steps:
      - { send: { name: "" }, expect: readings }
      - { send: { name: *228-bytes }, expect: readings }

  - name: wrong-header
    covers: [FENET-06, FENET-07, FENET-08, TCP-10]
    link: fenet
    given: *zeros
    steps:
      - { connection: a, send: { company-id: LSIS-XGK }, expect: later }
      - { connection: b, send: { source: 0x11 }, expect: later }
      - { connection: c, send: { length: auto+1 }, expect: later }
      - { connection: d, send: { length: auto-1 }, expect: later }
      - { connection: a, expect: silence }
      - { connection: b, expect: silence }
      - { connection: c, expect: silence }
      - { connection: d, expect: silence }

  - name: wrong-instruction
    covers: [FENET-09, FENET-10, FENET-11, FENET-12, TCP-10]
    link: fenet
    given: *zeros
    steps:
      - { connection: a, send: { command: 0x0058 }, expect: later }
      - { connection: b, send: { data-type: 0x0002 }, expect: later }
      - { connection: c, send: { variables: 2 }, expect: later }
      - { connection: d, send: { name-length: auto+1 }, expect: later }
      - { connection: a, expect: silence }
      - { connection: b, expect: silence }
      - { connection: c, expect: silence }
      - { connection: d, expect: silence }

  - name: wrong-byte-count
    about: Unlike Modbus, FEnet gives all the active ports or nothing.
    covers: [FENET-13, TCP-10]
    link: fenet
    given: *zeros
    steps:
      - { connection: a, send: { count: all-2 }, expect: later }
      - { connection: b, send: { count: all+2 }, expect: later }
      - { connection: c, send: { count: 8 }, expect: later }
      - { connection: d, send: { count: 0 }, expect: later }
      - { connection: a, expect: silence }
      - { connection: b, expect: silence }
      - { connection: c, expect: silence }
      - { connection: d, expect: silence }

  - name: unfinished-or-oversized-frames
    covers: [TCP-05, FENET-17]
    link: fenet
    steps:
      - { connection: a, send: 4C 53 49 53 2D 58 47 54 00 00 00 00 A0 33 00 00 12, expect: later }
      - { connection: b, send: { length: 0x0112 }, expect: later }
      - { connection: c, send: { name: *229-bytes }, expect: later }
      - { connection: d, send: [{ length: 0xFFFF }, read], expect: later }
      - { connection: a, expect: silence }
      - { connection: b, expect: silence }
      - { connection: c, expect: silence }
      - { connection: d, expect: silence }

  - name: skips-$bad
    about: The only reply is to the request behind it, invoke id 2.
    covers: [TCP-04, $bad.covers]
    matrix:
      bad:
        - { name: company-id-first-byte, covers: FENET-06, request: { company-id: MSIS-XGT } }
        - { name: company-id-in-lower-case, covers: FENET-06, request: { company-id: lsis-xgt } }
        - { name: source-0x32, covers: FENET-07, request: { source: 0x32 } }
        - { name: source-0x34, covers: FENET-07, request: { source: 0x34 } }
        - { name: command-0x0053, covers: FENET-09, request: { command: 0x0053 } }
        - { name: command-0x0055, covers: FENET-09, request: { command: 0x0055 } }
        - { name: command-0x0154, covers: FENET-09, request: { command: 0x0154 } }
        - { name: type-0x0015, covers: FENET-10, request: { data-type: 0x0015 } }
        - { name: type-0x0114, covers: FENET-10, request: { data-type: 0x0114 } }
        - { name: no-variables, covers: FENET-11, request: { variables: 0 } }
        - { name: 257-variables, covers: FENET-11, request: { variables: 0x0101 } }
        - { name: name-length-one-short, covers: FENET-12, request: { name-length: auto-1 } }
        - { name: name-length-0x0106, covers: FENET-12, request: { name-length: 0x0106 } }
        - { name: name-length-0xFFFF, covers: FENET-12, request: { name-length: 0xFFFF } }
        # By its name length this request ends in a good count, and then has two bytes more.
        - { name: bytes-after-the-count, covers: FENET-12, request: { name: "%DW5\x04\0", name-length: 4 } }
        - { name: count-one-short, covers: FENET-13, request: { count: all-1 } }
        - { name: count-one-over, covers: FENET-13, request: { count: all+1 } }
        - { name: count-256-over, covers: FENET-13, request: { count: all+256 } }
        - name: no-instruction
          covers: FENET-08
          request: 4C 53 49 53 2D 58 47 54 00 00 00 00 A0 33 00 00 00 00 00 2E
        - name: half-an-instruction
          covers: FENET-08
          request: 4C 53 49 53 2D 58 47 54 00 00 00 00 A0 33 00 00 09 00 00 37   54 00 14 00 00 00 01 00 00
    link: fenet
    given: { settings: { pmode: 0 }, scales: { all: 0 } }
    steps:
      - send: [$bad.request, { invoke-id: 2 }]
        expect: >-
          4C 53 49 53 2D 58 47 54 00 00 00 00 A0 11 02 00 10 00 00 1E
          55 00 14 00 00 00 00 00 01 00 04 00 00 00 00 00

  - name: checks-every-byte-of-the-company-id
    about: The only reply is to the last request. LGIS-GLOFA is the id of the maker's older PLCs.
    covers: [FENET-06, TCP-04]
    link: fenet
    steps:
      - send:
          - { invoke-id: 1, company-id: LGIS-XGT }
          - { invoke-id: 1, company-id: LSJS-XGT }
          - { invoke-id: 1, company-id: LSIT-XGT }
          - { invoke-id: 1, company-id: LSIS_XGT }
          - { invoke-id: 1, company-id: LSIS-YGT }
          - { invoke-id: 1, company-id: LSIS-XHT }
          - { invoke-id: 1, company-id: LGIS-GLO, reserved: 0x4146 }
          - read
        expect: readings

  - name: checks-every-bit-of-a-field
    about: The only reply is to the last request.
    covers: [FENET-07, FENET-09, FENET-10, FENET-13, TCP-04]
    link: fenet
    steps:
      - send:
          - { invoke-id: 1, source: 0 }
          - { invoke-id: 1, source: 0xB3 }
          - { invoke-id: 1, source: 0x23 }
          - { invoke-id: 1, command: 0x0056 }
          - { invoke-id: 1, command: 0x5400 }
          - { invoke-id: 1, data-type: 0 }
          - { invoke-id: 1, data-type: 4 }
          - { invoke-id: 1, data-type: 0x1400 }
          - { invoke-id: 1, variables: 16 }
          - { invoke-id: 1, count: 4 }
          - { invoke-id: 1, count: 32 }
          - { invoke-id: 1, count: 0x1000 }
          - read
        expect: readings

  - name: names-of-any-length-and-bytes
    about: The standard's names end at 16 bytes. With 32 the request is 64 bytes long.
    covers: [FENET-15, FENET-17]
    link: fenet
    steps:
      - { send: { name: "%DW45678901234567" }, expect: readings }
      - { send: { name: "%DW45678901234567890123456789012" }, expect: readings }
      - { send: { name: "%DW456789012345678901234567890123" }, expect: readings }
      - { send: { name: "\0한\0LSIS-XGT" }, expect: readings }
