define:
  - &links [modbus-tcp, fenet, modbus-rtu]

cases:
  - name: pauses-and-resumes-$link
    covers: [MON-01, MON-02]
    matrix: { link: *links }
    link: $link
    given: { scales: { all: 0 } }
    steps:
      - repeat: 2
        steps:
          - monitor: q
          - { monitor: pmode, expect: { contains: "1" } }
          - monitor: resume
          - { send: read, expect: readings }

  - name: a-paused-module-gives-no-data
    covers: [MON-01, MON-02]
    link: modbus-tcp
    given: { scales: { all: 0 } }
    steps:
      - monitor: q
      - { send: read, expect: silence, paused: true }
      - monitor: resume
      - { send: read, expect: readings }

  - name: paused-$link-is-silent
    about: Apply does not end the pause, and what was sent meanwhile is not answered after it.
    covers: [MON-08]
    matrix: { link: *links }
    link: $link
    steps:
      - monitor: apply
      - { send: read, expect: silence, paused: true }
      - monitor: resume
      - { send: read, expect: readings }

  - name: a-pause-closes-clients
    covers: [MON-08]
    link: modbus-tcp
    steps:
      - { connection: a, send: read, expect: readings }
      - { connection: b, send: read, expect: readings }
      - monitor: q
      - { connection: a, expect: closed }
      - { connection: b, expect: closed }

  - name: opens-with-$keys
    covers: [MON-07, MON-09]
    matrix:
      keys:
        - { name: q, typed: q }
        - { name: capital-q, typed: Q }
        - { name: q-cr, typed: "q\r" }
        - { name: q-lf, typed: "q\n" }
        - { name: q-cr-lf, typed: "q\r\n" }
        - { name: q-after-other-keys, typed: "help\r\x03 q" }
    steps:
      - { type: $keys.typed, expect: "Setup: paused; type help, or resume\r\n> " }
      - { type: "pmode\r", expect: "pmode\r\npmode: 1\r\n> " }

  - name: only-one-line-end-after-q-is-swallowed
    covers: [MON-09]
    matrix:
      keys: [{ name: cr, typed: "q\r\r" }, { name: lf, typed: "q\n\n" }, { name: cr-lf, typed: "q\r\n\r\n" }]
    steps:
      - { type: $keys.typed, expect: "Setup: paused; type help, or resume\r\n> \r\n> " }

  - name: running-takes-no-commands
    covers: [MON-07]
    steps:
      - { type: "set pmode 4\r", expect: silence }
      - { monitor: pmode, expect: "pmode: 1" }

  - name: status-of-modbus-tcp
    about: An exception counts as a reply. A client that has left, and replies before the pause, do not count.
    covers: [MON-05, MON-06, TCP-08]
    link: modbus-tcp
    given: { settings: { pmode: 0 }, scales: { 0: 100000, 1: -100000 } }
    steps:
      - { send: read, expect: readings }
      - monitor: set pmode 4
      - monitor: resume
      - { connection: a, send: { quantity: 2 }, expect: readings, repeat: 2 }
      - { connection: b, send: { quantity: 0 }, expect: { exception: 3 } }
      - { connection: c, send: { quantity: 2 }, expect: readings }
      - disconnect: c
      - { await: "^RUN modbus-tcp ethernet pmode 0 clients 2 replies 4 values 32767 -32768$$", within: 3 s }
      - { await: "^RUN modbus-tcp ethernet pmode 0 clients 2 replies 4 values 32767 -32768$$", not-before: 300 ms, within: 2 s }
      - { connection: a, send: { quantity: 2 }, expect: readings } # idleness alone closes nobody

  - name: status-of-$link
    covers: [MON-05, MON-06]
    matrix:
      link:
        - { name: fenet, medium: ethernet, clients: 1 }
        - { name: modbus-rtu, medium: rs485, clients: 0 }
    link: $link.name
    given: { settings: { pmode: 6 }, scales: { all: -100000, 0: 0, 15: 100000 } }
    steps:
      - monitor: apply
      - monitor: resume
      - { send: read, expect: readings, repeat: 3 }
      - await: "^RUN $link.name $link.medium pmode 6 clients $link.clients replies 3 values 0( -32768){14} 32767$$"
        within: 3 s

  - name: identity
    covers: [MON-12]
    steps:
      - press: reset
      - { await: 'MS-MCM-P-001 \d+\.\d+\.\d+\+[\w-]+\.[0-9a-f]{8}$$', within: 3 s }
      - { monitor: version, expect: { matches: '^version: \d+\.\d+\.\d+\+[\w-]+\.[0-9a-f]{8}$$' } }

  - name: help
    covers: [MON-13]
    steps:
      - { monitor: help, expect: snapshot }

  - name: commands-say-ok
    covers: [MON-11]
    steps:
      - { monitor: set slave 1, expect: OK }
      - { monitor: apply, expect: OK }
      - { monitor: q, expect: OK }
      - { monitor: resume, expect: OK }

  - name: command-words-ignore-case
    covers: [MON-10]
    steps:
      - { monitor: SET SSID MixedCase, expect: ok }
      - { monitor: Ssid, expect: "ssid: MixedCase" }
      - { monitor: Set Pass MixedCase, expect: ok }
      - { monitor: Pass, expect: "pass: MixedCase" }
      - { monitor: Mac, expect: { matches: "^mac: " } }
      - { monitor: sEt ScAlE ALL 2, expect: ok }
      - { monitor: SCALE 7, expect: "scale 7: 2" }
      - { monitor: Q, expect: ok }

  - name: no-other-byte-pauses
    about: Had one of them opened setup, the rest would be echoed ahead of the line that `q` draws.
    covers: [MON-07]
    steps:
      - type:
          hex: >-
            00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 10 11 12 13 14 15 16 17 18 19 1A 1B 1C 1D 1E 1F
            20 21 22 23 24 25 26 27 28 29 2A 2B 2C 2D 2E 2F 30 31 32 33 34 35 36 37 38 39 3A 3B 3C 3D 3E 3F
            40 41 42 43 44 45 46 47 48 49 4A 4B 4C 4D 4E 4F 50 52 53 54 55 56 57 58 59 5A 5B 5C 5D 5E 5F 60
            61 62 63 64 65 66 67 68 69 6A 6B 6C 6D 6E 6F 70 72 73 74 75 76 77 78 79 7A 7B 7C 7D 7E 7F 80 81
            82 83 84 85 86 87 88 89 8A 8B 8C 8D 8E 8F 90 91 92 93 94 95 96 97 98 99 9A 9B 9C 9D 9E 9F A0 A1
            A2 A3 A4 A5 A6 A7 A8 A9 AA AB AC AD AE AF B0 B1 B2 B3 B4 B5 B6 B7 B8 B9 BA BB BC BD BE BF C0 C1
            C2 C3 C4 C5 C6 C7 C8 C9 CA CB CC CD CE CF D0 D1 D2 D3 D4 D5 D6 D7 D8 D9 DA DB DC DD DE DF E0 E1
            E2 E3 E4 E5 E6 E7 E8 E9 EA EB EC ED EE EF F0 F1 F2 F3 F4 F5 F6 F7 F8 F9 FA FB FC FD FE FF
            71
        expect: "Setup: paused; type help, or resume\r\n> "

  - name: keys-that-are-typed-ahead-are-kept
    covers: [MON-07, MON-09]
    steps:
      - { type: "qpmode\r", expect: "Setup: paused; type help, or resume\r\n> pmode\r\npmode: 1\r\n> " }
      - { type: "resume\r\nq\r", expect: "resume\r\nOK\r\nSetup: paused; type help, or resume\r\n> " }

  - name: every-command-ignores-case
    covers: [MON-10]
    link: modbus-tcp
    steps:
      - { monitor: ALL, expect: { contains: "scale 15: 1" } }
      - { monitor: Help, expect: { contains: "show settings" } }
      - { monitor: VERSION, expect: { contains: "version: " } }
      - { monitor: SET PMODE 0, expect: ok }
      - { monitor: APPLY, expect: ok }
      - { monitor: RESUME, expect: ok }
      - { send: read, expect: readings }
