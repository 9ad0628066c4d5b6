# Each stated time, from both sides. A delay on this computer can push a stimulus across the limit, hence `tries`.
define:
  - &close { tries: 5 }
  - &zeros { scales: { all: 0 } }
  # `length` is that of the link's usual request. On a new connection the module might see the first bytes late.
  - &links [{ name: modbus-tcp, length: 12 }, { name: fenet, length: 38 }]
  - &connected { send: read, expect: readings }

cases:
  - <<: *close
    name: 270-ms-of-quiet-keep-a-request-over-$link
    covers: [TCP-11]
    matrix: { link: *links }
    link: $link.name
    steps:
      - *connected
      - { send: read, split: { at: [9], gap: 270 ms }, expect: readings }

  - <<: *close
    name: 330-ms-of-quiet-drop-a-request-over-$link
    covers: [TCP-11, TCP-05]
    matrix: { link: *links }
    link: $link.name
    steps:
      - *connected
      - { send: [{ length: auto+1 }, read], split: { at: [$link.length], gap: 330 ms }, expect: readings }
      - { send: read, split: { at: [3], gap: 30 ms }, expect: readings }

  - <<: *close
    name: quiet-drops-each-unfinished-request
    about: One follows a whole request in the same write, and the next is oversized.
    covers: [TCP-11, TCP-05]
    link: modbus-tcp
    given: *zeros
    steps:
      - *connected
      - send: [{ quantity: 1 }, 00 01 00, { quantity: 1 }]
        split: { at: [15], gap: 330 ms }
        expect: 0007000000051204020000*2
      - { send: [00 01 00 00 01 2C 55*300, read], split: { at: [306], gap: 330 ms }, expect: readings }

  - <<: *close
    name: an-oversized-request-lasts-until-the-quiet
    about: The two reads behind it come 200 ms apart, so they are still a part of it.
    covers: [TCP-05]
    link: modbus-tcp
    steps:
      - send: [00 01 00 00 00 FF 55*255, read, read]
        split: { at: [261, 273], gap: 200 ms }
        expect: silence

  - <<: *close
    name: other-clients-do-not-drop-a-request
    covers: [TCP-06, TCP-11]
    link: modbus-tcp
    given: *zeros
    steps:
      - { connection: a, send: read, expect: readings }
      - { connection: a, send: 00 01 00 00 00 06 12, expect: later }
      - { connection: b, send: read, expect: readings }
      - disconnect: b
      - { connection: c, send: read, expect: readings }
      - { connection: a, send: 04 00 00 00 01, expect: 00 01 00 00 00 05 12 04 02 00 00 }

  - <<: *close
    name: other-clients-do-not-keep-a-request
    covers: [TCP-06, TCP-11]
    link: modbus-tcp
    steps:
      - { connection: a, send: read, expect: readings }
      - { connection: a, send: 00 01 00 00 00 06 12, expect: later }
      - repeat: 4
        steps:
          - wait: 100 ms
          - { connection: b, send: read, expect: readings }
          - disconnect: b
      - { connection: a, send: read, expect: readings }

  - <<: *close
    name: gaps-below-t3.5-keep-a-frame
    about: At 1200 baud each gap is longer than t1.5, and together they are longer than t3.5.
    covers: [RTU-07, RTU-11]
    link: modbus-rtu
    given: { settings: { baud: 1200, pmode: 0 } }
    steps:
      # These show whether the port's bytes take any time.
      - { send: read, expect: readings, repeat: 2 }
      # Twice, since a busy computer can join the pieces once.
      - { send: read, split: { at: [5, 6, 7], gap: 16 ms }, expect: readings, repeat: 2 }

  - <<: *close
    name: a-gap-of-$rate.gap-ms-ends-a-frame-at-$rate-baud
    covers: [RTU-07, RTU-11]
    matrix:
      rate: [{ name: "1200", gap: 45 }, { name: "19600", gap: 10 }, { name: "115200", gap: 10 }]
    link: modbus-rtu
    given: { settings: { baud: $rate.name, pmode: 0 } }
    steps:
      - { send: read, expect: readings, repeat: 2 }
      - { send: [11 04, read], split: { at: [2], gap: $rate.gap ms }, expect: readings }

  - <<: *close
    name: t3.5-follows-each-change-of-rate
    about: Down and up again with no restart, so that nothing may remain of the rate before. A delay hides one early reply, not five.
    covers: [RTU-07, RTU-08, RTU-11, SET-11]
    link: modbus-rtu
    given: { settings: { baud: 115200, pmode: 0 } }
    steps:
      - { send: read, expect: readings, repeat: 2 }
      - monitor: set baud 1200
      - monitor: apply
      - { send: read, expect: readings, repeat: 2 }
      - { send: read, expect: readings, not-before: 32.08 ms, repeat: 5 }
      - monitor: set baud 19600
      - monitor: apply
      - { send: read, expect: readings, repeat: 2 }
      - { send: [11 04, read], split: { at: [2], gap: 10 ms }, expect: readings }

  - <<: *close
    name: the-first-status-line-after-$start-has-the-values
    about: The second line would come too late for this.
    covers: [MON-06, STORE-03]
    matrix:
      start: [{ name: resume, step: { monitor: resume } }, { name: a-reset, step: { press: reset } }]
    link: modbus-tcp
    given: { settings: { pmode: 0 }, scales: { all: 100000 } }
    steps:
      - *connected
      - monitor: set scale 1 -100000
      - monitor: apply
      - $start.step
      - { await: " values 32767 -32768$$", within: 700 ms }

  - name: t3.5-waits-for-apply
    covers: [RTU-08, STORE-02]
    link: modbus-rtu
    given: { settings: { baud: 1200, pmode: 0 } }
    steps:
      - monitor: set baud 115200
      - monitor: resume
      - { send: read, expect: readings, repeat: 2 }
      - { send: read, expect: readings, not-before: 32.08 ms, repeat: 5 }

  - <<: *close
    name: a-status-line-each-second
    about: Each has the values of its moment. A client and its request do not put the next line off.
    covers: [MON-06]
    link: modbus-tcp
    given: { settings: { pmode: 0 }, scales: { 0: 0, 1: 100000 } }
    steps:
      - monitor: resume
      - await: "^RUN "
      - { await: " values 0 32767$$", not-before: 920 ms, within: 1080 ms }
      - inputs: { 1: 0.5 V }
      - *connected # after the 500 ms of settling
      - { await: " clients 1 replies 1 values 0 -32768$$", within: 800 ms }
