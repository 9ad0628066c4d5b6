define:
  - &zeros { scales: { all: 0 } }

cases:
  - name: reset-selects-each-protocol-in-turn
    covers: [SWITCH-02, SWITCH-03, SWITCH-04]
    link: modbus-tcp
    given: *zeros
    steps:
      - { send: read, expect: readings }
      - select: fenet
      - { send: read, expect: readings }
      - select: modbus-rtu
      - { send: read, expect: readings }
      - select: modbus-tcp
      - { send: read, expect: readings }

  - name: rtu-with-mode1-$mode1-and-mode2-$mode2
    covers: [SWITCH-03]
    matrix: { mode1: [L, H], mode2: [L, H] }
    link: modbus-rtu
    given: { controls: { mode1: $mode1, mode2: $mode2 }, scales: { all: 0 } }
    steps:
      - { send: read, expect: readings }

  - name: only-$link-answers
    covers: [SWITCH-06]
    matrix:
      link:
        - { name: modbus-tcp, second: fenet, third: modbus-rtu }
        - { name: fenet, second: modbus-tcp, third: modbus-rtu }
        - { name: modbus-rtu, second: modbus-tcp, third: fenet }
    link: $link.name
    steps:
      - { link: $link.second, send: read, expect: silence }
      - { link: $link.third, send: read, expect: silence }

  - name: only-a-reset-reads-the-switches
    covers: [SWITCH-07, SWITCH-04]
    link: modbus-tcp
    steps:
      - controls: { mode2: H }
      - { send: read, expect: readings }
      - monitor: apply
      - monitor: resume
      - { send: read, expect: readings }
      - press: reset
      - { link: fenet, send: read, expect: readings }

  - name: power-on-reads-the-switches
    covers: [SWITCH-03, SWITCH-04]
    link: modbus-tcp
    given: *zeros
    steps:
      - power: "off"
      - controls: { mode3: L }
      - power: "on"
      - { link: modbus-rtu, send: read, expect: readings }

  - name: mode1-selects-wifi
    about: The status line names the link, so a stuck MODE 1 shows on a bench with no radio too.
    covers: [SWITCH-01, MON-06]
    link: modbus-tcp
    steps:
      - controls: { mode1: H }
      - press: reset
      - { await: "^RUN modbus-tcp wifi ", within: 3 s }

  - name: the-button-opens-setup
    covers: [SWITCH-05, MON-02]
    link: modbus-tcp
    given: *zeros
    steps:
      - repeat: 2
        steps:
          - press: switch
          - { monitor: pmode, expect: { contains: "1" } }
          - monitor: resume
          - { send: read, expect: readings }

  - name: enter-after-the-button-is-a-line
    about: Only a line end that follows the q key is swallowed.
    covers: [MON-09]
    steps:
      - press: switch
      - { type: "\r", expect: "\r\n> " }

  - name: the-button-does-nothing-in-setup
    about: The press neither disturbs the line being typed nor pauses the module again after resume.
    covers: [SWITCH-08]
    link: modbus-tcp
    steps:
      - monitor: pmode
      - { type: pmo, expect: pmo }
      - controls: { switch: "on" }
      - wait: 150 ms
      - controls: { switch: "off" }
      - wait: 150 ms
      - { type: "de\r", expect: "de\r\npmode: 1\r\n> " }
      - monitor: resume
      - { send: read, expect: readings }

  - name: the-button-pauses-$link
    covers: [SWITCH-05, MON-08]
    matrix: { link: [fenet, modbus-rtu] }
    link: $link
    steps:
      - press: switch
      - monitor: resume
      - { send: read, expect: readings }

  - name: a-button-that-is-held-pauses-once
    covers: [SWITCH-08]
    link: modbus-tcp
    steps:
      - controls: { switch: "on" }
      - { await: "^Setup: ", within: 3 s }
      - monitor: resume
      - { send: read, expect: readings }
      - controls: { switch: "off" }
      - wait: 100 ms
      - { send: read, expect: readings }
