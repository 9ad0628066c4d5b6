define:
  - &links [modbus-tcp, fenet, modbus-rtu]
  - &invalid Invalid argument value

cases:
  - name: $scale-over-$link
    covers: [SCALE-02, SCALE-06]
    matrix:
      link: *links
      scale:
        - { name: integer, value: "3" }
        - { name: real, value: "1.23" }
        - { name: fraction, value: "0.5" }
        - { name: negative, value: "-2.5" }
        - { name: zero, value: "0" }
    link: $link
    given: { settings: { pmode: 5 } }
    steps:
      - { monitor: set scale all $scale.value, expect: ok }
      - monitor: apply
      - { send: read, expect: readings }

  - name: saturates-$scale-over-$link
    about: Ports 5 and 13 are below 0 °C, so they saturate the other way.
    covers: [CONV-08, INPUT-03]
    matrix:
      link: *links
      scale: [{ name: up, value: 100000 }, { name: down, value: -100000 }]
    link: $link
    given: { settings: { pmode: 5 }, scales: { all: $scale.value } }
    steps:
      - { send: read, expect: snapshot }

  - name: each-port-has-its-own
    covers: [SCALE-01, SCALE-03, SCALE-06, MON-11]
    link: modbus-tcp
    given:
      settings: { pmode: 5 }
      scales: { 0: 2, 1: -3, 2: 4, 3: -5, 4: 6, 5: -7, 6: 8, 7: -9,
                8: 1.5, 9: -2.5, 10: 3.5, 11: -4.5, 12: 5.5, 13: -6.5, 14: 7.5, 15: -8.5 }
    steps:
      - { send: read, expect: readings }
      - { monitor: scale, expect: snapshot }

  - name: reaches-only-its-port-over-$link
    about: With the other ports at scale 0, the one value that is not 0 shows the port's place in the reply.
    covers: [SCALE-01, $link.order]
    matrix:
      link:
        - { name: modbus-tcp, order: MB-04 }
        - { name: fenet, order: FENET-04 }
        - { name: modbus-rtu, order: MB-04 }
    link: $link.name
    steps:
      - { send: read, expect: related }
      - { monitor: set scale all 0, expect: ok }
      - { monitor: set scale 2 1, expect: ok }
      - monitor: apply
      - { send: read, expect: related }
      - { monitor: set scale 2 0, expect: ok }
      - { monitor: set scale 6 1.23, expect: ok }
      - monitor: apply
      - { send: read, expect: related }

  - name: the-manuals-examples
    covers: [SCALE-01, SCALE-02, SCALE-03]
    given: { settings: { pmode: 5 } }
    steps:
      - { monitor: set scale all 1.23, expect: ok }
      - { monitor: scale 1, expect: { contains: "1.23" } }
      - { monitor: set scale all 1, expect: ok }
      - { monitor: set scale 10 1.23, expect: ok }
      - { monitor: scale 10, expect: { contains: "1.23" } }
      - { monitor: scale, expect: { contains: "1.23" } }
      - { monitor: set scale 10 1, expect: ok }

  - name: $query-shows-the-first-and-the-last-port
    covers: [$query.covers]
    matrix: { query: [{ name: scale, covers: SCALE-03 }, { name: all, covers: MON-04 }] }
    given: { settings: { pmode: 5 }, scales: { 0: 731, 15: 842 } }
    steps:
      - { monitor: $query.name, expect: { matches: '(?s)731.*842' } }

  - name: kept-while-inactive
    covers: [SCALE-05]
    link: modbus-tcp
    steps:
      - { send: read, expect: related }
      - monitor: set scale all 0
      - monitor: set scale 6 1.25
      - monitor: set pmode 0
      - monitor: apply
      - { send: read, expect: { values: [0, 0] } }
      - monitor: set pmode 1
      - monitor: apply
      - { monitor: scale 6, expect: { contains: "1.25" } }
      - { send: read, expect: related }

  - name: kept-while-inactive-through-a-power-cycle
    covers: [SCALE-05, STORE-01]
    link: modbus-tcp
    given: { settings: { pmode: 5 }, scales: { 0: 3, 7: -2, 8: 12.5, 15: 0.75 } }
    steps:
      - monitor: set pmode 0
      - power: cycle
      - { send: read, expect: readings }
      - monitor: set pmode 5
      - monitor: apply
      - { send: read, expect: readings }

  - name: all-reaches-inactive-ports
    covers: [SCALE-02]
    link: modbus-tcp
    given: { settings: { pmode: 0 } }
    steps:
      - { monitor: set scale all 0, expect: ok }
      - monitor: set pmode 6
      - monitor: apply
      - { send: read, expect: { values: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0] } }

  - name: list-includes-inactive-ports
    covers: [SCALE-02, SCALE-03, MON-11]
    given: { settings: { pmode: 4 } }
    steps:
      - monitor: set scale all 1.23
      - monitor: set scale 9 2
      - { monitor: scale, expect: snapshot }

  - name: shows-$row
    covers: [SCALE-06, SCALE-07]
    matrix:
      row:
        - { name: the-largest, typed: "100000", shown: "100000" }
        - { name: the-most-negative, typed: "-100000", shown: "-100000" }
        - { name: the-finest, typed: "0.000001", shown: "0.000001" }
        - { name: every-digit, typed: "-98765.432109", shown: "-98765.432109" }
        - { name: a-negative-fraction, typed: "-0.05", shown: "-0.05" }
        - { name: no-plus-or-padding, typed: "+01.50", shown: "1.5" }
        - { name: no-long-padding, typed: "000000000000000000000020.000000000000000000000", shown: "20" }
        - { name: no-negative-zero, typed: "-0", shown: "0" }
        - { name: a-leading-point, typed: ".5", shown: "0.5" }
        - { name: a-trailing-point, typed: "5.", shown: "5" }
        - { name: under-a-half-rounded-down, typed: "0.12345649999", shown: "0.123456" }
        - { name: a-half-rounded-up, typed: "0.1234565", shown: "0.123457" }
        - { name: a-negative-half-rounded-down, typed: "-0.0000005", shown: "-0.000001" }
        - { name: only-the-seventh-place-counted, typed: "2.00000009", shown: "2" }
        - { name: a-sign-before-the-point, typed: "-.5", shown: "-0.5" }
        - { name: no-sign-on-what-rounds-to-zero, typed: "-0.0000004", shown: "0" }
        - { name: zeros-inside, typed: "100.000100", shown: "100.0001" }
        - { name: the-most-negative-after-rounding, typed: "-99999.9999995", shown: "-100000" }
        - { name: a-carry, typed: "9.9999999", shown: "10" }
        - { name: the-largest-after-rounding, typed: "100000.0000004", shown: "100000" }
    steps:
      - { monitor: set scale 3 $row.typed, expect: ok }
      - { monitor: scale 3, expect: "scale 3: $row.shown" }

  - name: refuses-what-is-no-number
    covers: [ERR-02]
    steps:
      - { monitor: set scale 0 x, expect: *invalid }
      - { monitor: set scale all x, expect: *invalid }
      - { monitor: set scale x 1, expect: *invalid }
      - { monitor: scale x, expect: *invalid }

  - name: refuses-other-forms-and-sizes
    covers: [SCALE-06, ERR-02, ERR-07]
    steps:
      - { monitor: set scale 0 100000.000001, expect: *invalid }
      - { monitor: set scale 0 -100000.000001, expect: *invalid }
      - { monitor: set scale 0 100000.0000005, expect: *invalid }
      - { monitor: set scale all 100001, expect: *invalid }
      - { monitor: set scale 0 4294967298, expect: *invalid } # 2 in 32 bits
      - { monitor: set scale 0 18446744073709551618, expect: *invalid } # 2 in 64 bits
      - { monitor: set scale 0 18446744073710, expect: *invalid } # 0.448384 in 64 bits of millionths
      - { monitor: set scale 0 1e3, expect: *invalid }
      - { monitor: set scale 0 nan, expect: *invalid }
      - { monitor: set scale 0 inf, expect: *invalid }
      - { monitor: set scale 0 0x10, expect: *invalid }
      - { monitor: "set scale 0 1,5", expect: *invalid }
      - { monitor: set scale 0 1.2.3, expect: *invalid }
      - { monitor: set scale 0 1.5x, expect: *invalid }
      - { monitor: set scale 0 1.00000000x, expect: *invalid }
      - { monitor: set scale 0 ., expect: *invalid }
      - { monitor: "set scale 0 -", expect: *invalid }
      - { monitor: set scale 0 +., expect: *invalid }
      - { monitor: set scale 0 --2, expect: *invalid }
      - { monitor: set scale 0 +-2, expect: *invalid }
      - { monitor: set scale 0 -+2, expect: *invalid }
      - { monitor: set scale 0 1.-5, expect: *invalid }
      - { monitor: set scale 0 1.., expect: *invalid }
      - { monitor: set scale 0 -100000.0000005, expect: *invalid }
      - { monitor: scale 0, expect: "scale 0: 1" }

  - name: a-different-one-on-each-port-in-mode-$pmode
    about: The inactive ports have their own too. The first sweep after a pause and the later ones are both read.
    covers: [SCALE-01, SCALE-05, SCALE-06, STORE-01]
    matrix: { pmode: [0, 1, 2, 3, 4, 5, 6] }
    link: modbus-tcp
    given:
      settings: { pmode: 5 }
      scales: { 0: 3, 1: -1.5, 2: 1.4, 3: -1.3, 4: 2.6, 5: -5, 6: 1.9, 7: -3.5,
                8: -2.5, 9: 2, 10: -3, 11: 1.15, 12: -2.3, 13: 4, 14: -1.75, 15: 2.2 }
    steps:
      - monitor: set pmode $pmode
      - monitor: apply
      - &twice { repeat: 2, steps: [{ send: read, expect: readings }, { wait: 30 ms }] }
      - press: reset
      - *twice

  - name: each-port-is-set-and-shown-alone
    about: The commands go down from the last port, so a value that spills over to the next port stays there.
    covers: [SCALE-01, SCALE-03, MON-11]
    given: { settings: { pmode: 4 } }
    steps:
      - { monitor: set scale 15 15, expect: ok }
      - { monitor: set scale 14 14, expect: ok }
      - { monitor: set scale 10 10, expect: ok }
      - { monitor: set scale 8 8, expect: ok }
      - { monitor: scale 15, expect: "scale 15: 15" }
      - { monitor: scale 11, expect: "scale 11: 1" }
      - { monitor: scale 10, expect: "scale 10: 10" }
      - { monitor: scale 9, expect: "scale 9: 1" }
      - { monitor: set scale all 1, expect: ok }
      - { monitor: scale 15, expect: "scale 15: 1" }
