# The monitor's errors. Each setting's own limits are tested beside it, in the groups settings, scale and pmode.
define:
  - &count Too few or many arguments
  - &invalid Invalid argument value
  - &unknown Unknown command

cases:
  - name: unknown-command
    covers: [ERR-03]
    steps:
      - { monitor: foo, expect: *unknown }
      - { monitor: "123", expect: *unknown }

  - name: nearly-a-command
    covers: [ERR-03, ERR-05]
    steps:
      - { monitor: pmod, expect: *unknown }
      - { monitor: pmodes, expect: *unknown }
      - { monitor: quit, expect: *unknown }
      - { monitor: setpmode 1, expect: *unknown }
      - { monitor: 설정, expect: *unknown }
      - { monitor: foo 1 2 3 4 5 6, expect: *unknown }
      - { monitor: set foo, expect: *unknown }
      - { monitor: set foo 1, expect: *unknown }
      - { monitor: set foo 1 2 3 4, expect: *unknown }
      - { monitor: set all 1, expect: *unknown }
      - { monitor: set version 1, expect: *unknown }

  - name: $command-takes-no-argument
    covers: [ERR-01]
    matrix: { command: [all, apply, q, resume, ssid, pass, ip, mac, slave, pmode] }
    steps:
      - { monitor: $command 1, expect: *count }

  - name: $command-takes-no-argument
    covers: [ERR-01]
    basis: assumed
    matrix: { command: [mask, gateway, baud, defaults, version, help] }
    steps:
      - { monitor: $command 1, expect: *count }

  - name: set-$setting-takes-one-argument
    covers: [ERR-01]
    basis: $setting.basis
    matrix:
      setting:
        - { name: ssid, value: iptime, basis: manual }
        - { name: pass, value: "12345678", basis: manual }
        - { name: ip, value: 192.168.1.1, basis: manual }
        - { name: mac, value: 02-CA-FE-BA-BE-00, basis: manual }
        - { name: slave, value: 123, basis: manual }
        - { name: pmode, value: 1, basis: manual }
        - { name: mask, value: 255.0.0.0, basis: assumed }
        - { name: gateway, value: 192.168.1.1, basis: assumed }
        - { name: baud, value: 9600, basis: assumed }
    steps:
      - { monitor: set $setting.name, expect: *count }
      - { monitor: set $setting.name $setting.value $setting.value, expect: *count }

  - name: arguments-of-scale
    covers: [ERR-01]
    steps:
      - { monitor: scale 1 2, expect: *count }
      - { monitor: set scale, expect: *count }
      - { monitor: set scale 1, expect: *count }
      - { monitor: set scale all, expect: *count }
      - { monitor: set scale 1 2 3, expect: *count }
      - { monitor: set scale all 2 3, expect: *count }

  - name: count-before-values
    covers: [ERR-05]
    steps:
      - { monitor: set, expect: *count }
      - { monitor: set pmode 9 9, expect: *count }
      - { monitor: scale 8 x, expect: *count }
      - { monitor: set scale 8, expect: *count }
      - { monitor: set scale 16 x x, expect: *count }
      - { monitor: set scale 1 2 3 4 5 6 7 8 9, expect: *count }

  - name: port-before-value
    covers: [ERR-05]
    steps:
      - { monitor: set scale 8 x, expect: "Port #8 is not available in this port mode" }
      - { monitor: set scale 7 x, expect: *invalid }

  - name: no-such-port-in-mode-$pmode
    covers: [ERR-06, SET-12]
    matrix: { pmode: [1, 5] }
    given: { settings: { pmode: $pmode } }
    steps:
      - { monitor: scale 16, expect: *invalid }
      - { monitor: set scale 16 1, expect: *invalid }
      - { monitor: scale 256, expect: *invalid }
      - { monitor: scale -1, expect: *invalid }
      - { monitor: scale 1.0, expect: *invalid }
      - { monitor: scale all, expect: *invalid }

  - name: a-refused-command-changes-nothing
    covers: [ERR-07]
    link: modbus-rtu
    steps:
      - { monitor: set pmode 4 4, expect: *count }
      - { monitor: set pmode 7, expect: *invalid }
      - { monitor: set slave 257, expect: *invalid }
      - { monitor: set scale all 2 2, expect: *count }
      - { monitor: set scale 0 2x, expect: *invalid }
      - { monitor: set scale 8 2, expect: "Port #8 is not available in this port mode" }
      - monitor: apply
      - { send: read, expect: readings }
      - monitor: set pmode 4
      - { monitor: scale 8, expect: "scale 8: 1" }

  - name: a-refused-apply-or-defaults-does-nothing
    covers: [ERR-07]
    link: modbus-tcp
    steps:
      - monitor: set pmode 4
      - { monitor: apply now, expect: *count }
      - { monitor: defaults now, expect: *count }
      - { monitor: pmode, expect: "pmode: 4" }
      - { send: read, expect: readings }

  - name: many-words
    covers: [ERR-05]
    steps:
      - { monitor: set ssid a b c, expect: *count }
      - { monitor: set ssid a b c d e f g, expect: *count }
      - { monitor: q 1 2 3 4 5, expect: *count }
      - { monitor: set apply, expect: *unknown }
      - { monitor: set set 1, expect: *unknown }

  - name: a-port-is-a-whole-number
    covers: [ERR-04, ERR-06, SET-12]
    steps:
      - { monitor: scale 010, expect: "Port #10 is not available in this port mode" }
      - { monitor: scale +1, expect: *invalid }
      - { monitor: set scale +1 2, expect: *invalid }
      - { monitor: scale 17, expect: *invalid }
      - { monitor: scale 255, expect: *invalid }
      - { monitor: set scale 257 2, expect: *invalid }
      - { monitor: set scale al 2, expect: *invalid }
      - { monitor: set scale allx 2, expect: *invalid }
