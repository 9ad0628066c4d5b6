# What a status line says. The first comes at once, so only the counts cost a second.
cases:
  - name: values-of-mode-$mode
    about: Ports 5 and 13 are below 0 °C.
    covers: [MON-06]
    matrix:
      mode:
        - { name: "0", values: 0 32767 }
        - { name: "1", values: 0 32767 32767 32767 32767 -32768 32767 32767 }
        - { name: "2", values: 0 32767 }
        - { name: "3", values: 0 32767 32767 32767 32767 -32768 32767 32767 }
        - { name: "4", values: 32767 0 32767 32767 32767 -32768 32767 32767 }
        - { name: "5", values: "0( 32767){4} -32768( 32767){3} 0( 32767){3} -32768 32767 32767" }
        - { name: "6", values: "0( 32767){8} 0( 32767){6}" }
    link: modbus-tcp
    given: { settings: { pmode: 5 }, scales: { all: 100000, 0: 0, 9: 0 } }
    steps:
      - monitor: set pmode $mode
      - monitor: apply
      - monitor: resume
      - { await: "^RUN modbus-tcp ethernet pmode $mode clients 0 replies 0 values $mode.values$$", within: 500 ms }

  - name: mode1-names-$link
    covers: [MON-06, SWITCH-01]
    matrix:
      link: [{ name: fenet, medium: wifi }, { name: modbus-rtu, medium: rs485 }]
    link: $link.name
    steps:
      - controls: { mode1: H }
      - press: reset
      - { await: "^RUN $link.name $link.medium ", within: 3 s }

  - name: counts-over-tcp
    about: Joined requests count one each, an invalid one does not count, and a client that was replaced is gone.
    covers: [MON-06]
    link: modbus-tcp
    steps:
      - { connection: old, send: read, expect: readings }
      - monitor: resume
      - { connection: a, send: [read, read, read], expect: [readings, readings, readings] }
      - { connection: b, send: [{ protocol: 1 }, read], expect: readings }
      - { connection: c, send: read, expect: readings }
      - { connection: d, send: read, expect: readings }
      - { connection: e, send: read, expect: readings }
      - disconnect: d
      - { await: " clients 3 replies 7 ", within: 3 s }

  - name: counts-over-modbus-rtu
    about: An exception counts. Replies before the pause, and frames that get silence, do not.
    covers: [MON-06]
    tries: 3
    link: modbus-rtu
    given: { settings: { slave: 17 } }
    steps:
      - { send: read, expect: readings }
      - monitor: resume
      - { send: { quantity: 0 }, expect: { exception: 3 } }
      - { send: { unit: 18 }, expect: later }
      - wait: 200 ms
      - { send: { crc: wrong }, expect: later }
      - wait: 200 ms
      - { send: read, expect: readings }
      - { await: " clients 0 replies 2 ", within: 3 s }
