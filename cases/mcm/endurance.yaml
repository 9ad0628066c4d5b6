# Every count goes past 255, and those that are cheap to raise go past 65535. Three cases last longer than 65.536 s,
# where a 16-bit count of milliseconds wraps. Run them with `hil run endurance`.
define:
  - &long { optional: true, tags: [thorough] }
  - &links [modbus-tcp, fenet]
  - &zeros { settings: { pmode: 0 }, scales: { all: 0 } }
  # Port 0 reads 0, and port 1 saturates one way or the other as its input moves.
  - &signs { scales: { 0: 0, 1: 100000 } }
  # With no spaces, so that `*` repeats a whole frame. The invalid ones have protocol id 1, and two variables.
  - &frames
    - name: modbus-tcp
      read: "000100000006120400000002"
      reply: "00010000000712040400000000"
      invalid: "000200010006120400000002"
    - name: fenet
      read: "4C5349532D58475400000000A03302000C000000540014000000010000000400"
      reply: "4C5349532D58475400000000A01102001000001E55001400000000000100040000000000"
      invalid: "4C5349532D58475400000000A03303000C000000540014000000020000000400"
  - &poll-in-two-pieces
    - { connection: busy, send: 00 01 00 00 00 06 12, expect: later }
    - { connection: busy, send: 04 00 00 00 01, expect: 00 01 00 00 00 05 12 04 02 00 00 }
    - wait: 200 ms

cases:
  - <<: *long
    name: 66-s-with-idle-clients
    about: If idle time wrapped, the client from the middle would look the longest idle, or a later one would.
    covers: [LONG-01, LONG-02]
    link: modbus-tcp
    given: *signs
    steps:
      - press: reset
      - { connection: idlest, send: read, expect: readings }
      - wait: 20 ms
      - { connection: idle, send: read, expect: readings }
      - { repeat: 200, steps: *poll-in-two-pieces }
      - { connection: middle, send: read, expect: readings }
      - { repeat: 130, steps: *poll-in-two-pieces }
      - inputs: { 0-7: 0.5 V }
      - { connection: idle, send: read, expect: readings }
      - { await: "^RUN modbus-tcp ethernet pmode 1 clients 4 replies 334 values 0 -32768 ", within: 3 s }
      - { connection: fifth, send: read, expect: readings }
      - { connection: idlest, expect: closed }
      - { connection: sixth, send: read, expect: readings }
      - { connection: middle, expect: closed }
      - { monitor: pmode, expect: "pmode: 1" }

  - <<: *long
    name: 66-s-on-a-silent-bus
    about: Nobody asks for a minute. The requests after that span the moment when the clock would wrap.
    covers: [LONG-01]
    link: modbus-rtu
    given: *signs
    steps:
      - press: reset
      - { send: read, expect: readings }
      - repeat: 31
        steps:
          - wait: 2 s
          - { await: "^RUN modbus-rtu rs485 pmode 1 clients 0 replies 1 values 0 32767 ", within: 3 s }
      - inputs: { 0-7: 0.5 V }
      - repeat: 40
        steps:
          - { send: read, expect: readings }
          - wait: 100 ms
      - { await: "^RUN modbus-rtu rs485 pmode 1 clients 0 replies 41 values 0 -32768 ", within: 3 s }
      - inputs: { 0-7: 4 V }
      - { send: read, expect: readings }
      - press: switch
      - { monitor: pmode, expect: "pmode: 1" }

  - <<: *long
    name: 66-s-in-setup
    about: Setup does not time out, and keeps both a half-typed line and a change that is not yet applied.
    covers: [LONG-03]
    link: fenet
    steps:
      - { monitor: set scale all 2, expect: ok }
      - { type: sca, expect: sca }
      - wait: 66 s
      - { type: "le 0\r", expect: "le 0\r\nscale 0: 2\r\n> " }
      - monitor: resume
      - { send: read, expect: readings }
      - monitor: apply
      - { send: read, expect: readings }

  - <<: *long
    name: 66000-replies-over-$link
    about: Three clients wait meanwhile, and the first of them is still known to be the longest idle.
    covers: [LONG-04, LONG-02]
    matrix: { link: *frames }
    link: $link.name
    given: *zeros
    steps:
      - monitor: resume
      - { connection: busy, send: read, expect: readings }
      - { connection: first, send: read, expect: readings }
      - wait: 20 ms
      - { connection: second, send: read, expect: readings }
      - { connection: third, send: read, expect: readings }
      - { connection: busy, send: "$link.read*100", expect: "$link.reply*100", within: 20 s, repeat: 660 }
      - { await: " clients 4 replies 66004 values 0 0$$", within: 3 s }
      - { connection: fifth, send: read, expect: readings }
      - { connection: first, expect: closed }

  - <<: *long
    name: 260-$kind-in-a-row-over-modbus-rtu
    about: On an emulator a busy computer cuts a frame now and then, hence the tries.
    covers: [LONG-04, LONG-05]
    tries: 5
    matrix:
      kind:
        - { name: reads, replies: 261, round: [{ send: read, expect: readings }] }
        - { name: exceptions, replies: 261, round: [{ send: { quantity: 0 }, expect: { exception: 3 } }] }
        - { name: bad-crcs, replies: 1, round: [{ send: { crc: wrong }, expect: later }, { wait: 8 ms }] }
        - { name: requests-to-others, replies: 1, round: [{ send: { unit: 18 }, expect: later }, { wait: 8 ms }] }
    link: modbus-rtu
    given: { settings: { pmode: 0, slave: 17 } }
    steps:
      - monitor: resume
      - { repeat: 260, steps: $kind.round }
      - wait: 300 ms
      - { send: read, expect: readings }
      - { await: " replies $kind.replies values ", within: 3 s }

  - <<: *long
    name: 1100-invalid-requests-in-a-row-over-$link
    covers: [LONG-05]
    matrix: { link: *frames }
    link: $link.name
    given: *zeros
    steps:
      - { send: "$link.invalid*1100 $link.read", expect: $link.reply, within: 20 s }

  - <<: *long
    name: 1100-exceptions-in-a-row-over-modbus-tcp
    covers: [LONG-05]
    link: modbus-tcp
    steps:
      - { send: 000100000006120400000000*100, expect: 000100000003128403*100, within: 20 s, repeat: 11 }
      - { send: read, expect: readings }

  - <<: *long
    name: 300-connections-over-$link
    about: Every second one leaves without reading its replies. Had any kept its place, the idle client would lose its own.
    covers: [LONG-06]
    matrix: { link: *links }
    link: $link
    given: *zeros
    steps:
      - { connection: idle, send: read, expect: readings }
      - repeat: 150
        steps:
          - { connection: rude, send: [read, read, read], expect: later }
          - disconnect: rude
          - { connection: polite, send: read, expect: readings }
          - disconnect: polite
      - { await: " clients 1 replies ", within: 3 s }
      - { connection: idle, send: read, expect: readings }

  - <<: *long
    name: 300-evictions-over-$link
    about: Four clients take three places in turn. The one that keeps asking keeps the fourth.
    covers: [LONG-06]
    matrix: { link: *links }
    link: $link
    given: *zeros
    steps:
      - &keep { connection: busy, send: read, expect: readings }
      - { connection: a, send: read, expect: readings }
      - { connection: b, send: read, expect: readings }
      - { connection: c, send: read, expect: readings }
      - repeat: 75
        steps:
          - *keep
          - { connection: d, send: read, expect: readings }
          - { connection: a, expect: closed }
          - { connection: a, send: read, expect: readings }
          - { connection: b, expect: closed }
          - *keep
          - { connection: b, send: read, expect: readings }
          - { connection: c, expect: closed }
          - { connection: c, send: read, expect: readings }
          - { connection: d, expect: closed }
      - { await: " clients 4 replies ", within: 3 s }

  - <<: *long
    name: 4500-replies-that-are-read-late
    about: They fill the buffers. Other clients come and go while the module cannot send, and no reply is lost.
    covers: [TCP-09]
    tries: 2
    link: modbus-tcp
    given: { settings: { pmode: 6 }, scales: { all: 0 } }
    steps:
      - { connection: deaf, send: 000100000006120400000010*100, expect: later, repeat: 45 }
      - repeat: 4
        steps:
          - wait: 600 ms
          - { connection: other, send: read, expect: readings }
          - disconnect: other
      - connection: deaf
        expect: 0001000000231204200000000000000000000000000000000000000000000000000000000000000000*100
        within: 60 s
        repeat: 45
      - { connection: deaf, send: read, expect: readings }

  - <<: *long
    name: 260-pauses-and-applies-over-$link
    covers: [LONG-07]
    matrix:
      link:
        - { name: modbus-tcp, then: &read { send: read, expect: readings } }
        - { name: fenet, then: *read }
        - { name: modbus-rtu, then: { monitor: resume, expect: ok } }
    link: $link.name
    given: { settings: { pmode: 0 } }
    steps:
      - repeat: 260
        steps:
          - { monitor: apply, expect: ok }
          - $link.then
      - { monitor: set pmode 4, expect: ok }
      - { monitor: apply, expect: ok }
      - { send: read, expect: readings }

  - <<: *long
    name: 20-presses-of-the-button
    covers: [LONG-07]
    link: modbus-tcp
    given: *zeros
    steps:
      - { repeat: 20, steps: [{ press: switch }, { send: read, expect: readings }] }

  - <<: *long
    name: 260-saves-in-one-stay
    covers: [LONG-08]
    given: { settings: { pmode: 0 } }
    steps:
      - repeat: 130
        steps:
          - { monitor: set slave 1, expect: ok }
          - { monitor: set slave 2, expect: ok }
      - { monitor: set slave 3, expect: ok }
      - power: cycle
      - { monitor: slave, expect: "slave: 3" }

  - <<: *long
    name: 260-saves-with-a-reset-after-each
    about: A sequence number that wraps makes the older record win, but only until the next save.
    covers: [LONG-08]
    given: { settings: { pmode: 0 } }
    steps:
      - repeat: 130
        steps:
          - { monitor: set slave 1, expect: ok }
          - press: reset
          - { monitor: slave, expect: "slave: 1" }
          - { monitor: set slave 2, expect: ok }
          - press: reset
          - { monitor: slave, expect: "slave: 2" }

  - <<: *long
    name: 260-lines-of-each-kind-in-one-stay
    about: The last kind comes to more than 65535 bytes, both typed and echoed.
    covers: [LONG-09]
    steps:
      - { monitor: foo, expect: Unknown command, repeat: 260 }
      - { monitor: set pmode 7, expect: Invalid argument value, repeat: 260 }
      - { monitor: q, expect: ok, repeat: 260 }
      - { monitor: apply, expect: ok, repeat: 260 }
      - monitor: "scale 0000000000000000000000000000000000000000000000000000000000000\
          0000000000000000000000000000000000000000000000000000000000007"
        expect: "scale 7: 1"
        repeat: 520
      - { monitor: set slave 1, expect: ok }
      - { monitor: slave, expect: "slave: 1" }
