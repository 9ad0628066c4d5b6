# When settings are stored, and when they come into force. A case that restarts with other network settings runs on
# RS-485, which does not need them.
cases:
  - name: every-setting-survives-$restart
    about: Each value fills its field, and none is applied first.
    covers: [STORE-01, MON-04]
    matrix:
      restart:
        - { name: a-reset, step: { press: reset } }
        - { name: a-power-cycle, step: { power: cycle } }
    link: modbus-rtu
    steps:
      - monitor: set ssid abcdefghijklmnopqrstuvwxyz한글
      - monitor: set pass ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789~
      - monitor: set ip 172.16.33.44
      - monitor: set mask 255.255.255.252
      - monitor: set gateway 172.16.33.45
      - monitor: set mac 12-34-56-78-9A-BC
      - monitor: set slave 201
      - monitor: set baud 115200
      - monitor: set pmode 6
      - monitor: set scale all 1.23
      - monitor: set scale 0 -100000
      - monitor: set scale 7 0.000001
      - monitor: set scale 8 100000
      - monitor: set scale 15 -0.654321
      - { monitor: all, expect: { snapshot: every-setting-changed } }
      - $restart.step
      - { send: { unit: 201 }, expect: readings }
      - { monitor: all, expect: { snapshot: every-setting-changed } }

  - name: shortest-values-survive
    about: They replace longer ones, of which nothing may remain.
    covers: [STORE-01]
    link: modbus-rtu
    steps:
      - monitor: set ssid a-longer-name
      - monitor: set pass a-longer-password
      - monitor: set ssid x
      - monitor: set pass 12345678
      - monitor: set baud 1200
      - monitor: set pmode 0
      - power: cycle
      - { monitor: ssid, expect: "ssid: x" }
      - { monitor: pass, expect: "pass: 12345678" }
      - { monitor: baud, expect: "baud: 1200" }
      - { monitor: pmode, expect: "pmode: 0" }

  - name: the-newest-change-wins
    about: Odd and even counts of writes between cuts, so that the newest record lies in each slot in turn.
    covers: [STORE-01]
    steps:
      - monitor: set slave 1
      - power: cycle
      - { monitor: slave, expect: "slave: 1" }
      - monitor: set slave 2
      - power: cycle
      - { monitor: slave, expect: "slave: 2" }
      - monitor: set slave 3
      - monitor: set slave 4
      - power: cycle
      - { monitor: slave, expect: "slave: 4" }
      - monitor: set slave 5
      - monitor: set slave 6
      - monitor: set slave 4
      - monitor: set slave 4
      - power: cycle
      - power: cycle
      - { monitor: slave, expect: "slave: 4" }
      - monitor: set slave 5
      - monitor: set slave 6
      - monitor: set slave 7
      - power: cycle
      - { monitor: slave, expect: "slave: 7" }

  - name: reset-puts-settings-in-force
    covers: [SWITCH-04]
    link: fenet
    steps:
      - monitor: set pmode 0
      - monitor: set scale all 0
      - monitor: apply
      - press: reset
      - { send: read, expect: { values: [0, 0] } }

  - name: the-wires-wait-for-$trigger
    covers: [STORE-02, STORE-03, MON-03]
    matrix:
      trigger:
        - { name: apply, step: { monitor: apply } }
        - { name: a-reset, step: { press: reset } }
    link: modbus-rtu
    given: { scales: { all: 0 } }
    steps:
      - monitor: set pmode 0
      - monitor: set scale all 100000
      - monitor: set slave 17
      - { monitor: pmode, expect: "pmode: 0" }
      - monitor: resume
      - { send: { unit: 5, quantity: 8 }, expect: { values: [0, 0, 0, 0, 0, 0, 0, 0] } }
      - $trigger.step
      - { send: { unit: 17, quantity: 2 }, expect: { values: [32767, 32767] } }
      - { send: { unit: 17, quantity: 3 }, expect: { exception: 2 } }
      - { send: { unit: 5, quantity: 2 }, expect: silence }

  - name: a-change-after-apply-waits-too
    covers: [STORE-02]
    link: modbus-tcp
    steps:
      - monitor: set scale all 2
      - monitor: apply
      - monitor: set scale all 3
      - { send: read, expect: readings }

  - name: defaults
    covers: [STORE-04, STORE-02, MON-04]
    link: modbus-rtu
    given: { settings: { pmode: 0, slave: 17, baud: 9600 }, scales: { all: 0 } }
    steps:
      - monitor: set ssid other
      - monitor: set pass other-password
      - monitor: set ip 10.0.0.9
      - monitor: set mask 255.0.0.0
      - monitor: set gateway 10.0.0.1
      - monitor: set mac 02-CA-FE-BA-BE-00
      - { monitor: defaults, expect: ok }
      - { monitor: all, expect: { snapshot: factory-settings } }
      - { send: read, expect: { values: [0, 0] } }
      - power: cycle
      - { send: { unit: 5 }, expect: readings }
      - { monitor: all, expect: { snapshot: factory-settings } }

  - name: each-setting-is-stored-alone
    about: A reset follows each change, so no later save hides one that was lost. Each differs by little from the last.
    covers: [STORE-01]
    matrix:
      setting:
        - { name: ssid, first: network, then: networK }
        - name: pass
          first: abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ01234567890
          then: abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ01234567891
        - { name: ip, first: 10.0.0.1, then: 10.0.0.2 }
        - { name: mask, first: 255.0.0.0, then: 0.0.0.0 }
        - { name: gateway, first: 10.0.0.1, then: 0.0.0.0 }
        - { name: mac, first: 02-CA-FE-BA-BE-00, then: 02-CA-FE-BA-BE-FF }
        - { name: slave, first: 255, then: 0 }
        - { name: baud, first: 9600, then: 75136 }
        - { name: pmode, first: 0, then: 2 }
        - { name: scale 15, first: 0, then: "0.000001" }
    link: modbus-rtu
    given: { settings: { pmode: 5 } }
    steps:
      - monitor: set $setting.name $setting.first
      - press: reset
      - { monitor: $setting.name, expect: "$setting.name: $setting.first" }
      - monitor: set $setting.name $setting.then
      - press: reset
      - { monitor: $setting.name, expect: "$setting.name: $setting.then" }

  - name: no-setting-changes-another
    about: The order is the reverse of that in the cases where every setting survives.
    covers: [STORE-01, MON-04]
    link: modbus-rtu
    given: { settings: { pmode: 5 }, scales: { all: 1.23, 0: -100000, 7: 0.000001, 8: 100000, 15: -0.654321 } }
    steps:
      - monitor: set pmode 6
      - monitor: set baud 115200
      - monitor: set slave 201
      - monitor: set mac 12-34-56-78-9A-BC
      - monitor: set gateway 172.16.33.45
      - monitor: set mask 255.255.255.252
      - monitor: set ip 172.16.33.44
      - monitor: set pass ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789~
      - monitor: set ssid abcdefghijklmnopqrstuvwxyz한글
      - { monitor: all, expect: { snapshot: every-setting-changed } }

  - name: text-that-is-no-utf-8-survives
    about: FF is what erased memory holds, and in Latin-1 85 is a line end and A0 a space.
    covers: [STORE-01, SET-06]
    link: modbus-rtu
    steps:
      - monitor: set ssid before # the harness restores only what it has seen change
      - { type: "set ssid ", expect: "set ssid " }
      - { type: { hex: FF 80 85 9F A0 B0 A1 FF 0D }, expect: { contains: "\r\nOK\r\n> " } }
      - press: reset
      - monitor: q
      - { type: "ssid\r", expect: { matches: '(?-u)ssid: \xFF\x80\x85\x9F\xA0\xB0\xA1\xFF\r\n> ' } }

  - name: what-is-in-force-outlasts-later-pauses
    about: It is neither what the module booted with nor what is stored. A change that is undone is applied too.
    covers: [STORE-02]
    link: modbus-tcp
    steps:
      - monitor: set scale all 2
      - monitor: apply
      - &read { send: read, expect: readings }
      - monitor: set scale all 3
      - *read
      - press: switch
      - *read
      - monitor: set scale all 3
      - monitor: apply
      - *read
      - monitor: set scale all 1
      - monitor: apply
      - *read

  - name: 30-power-cuts-during-set
    covers: [STORE-05]
    link: modbus-rtu
    given: { scales: { all: 1.5 } }
    steps:
      - cut-power:
          times: 30
          settings: { ssid: [short, a-name-that-fills-its-32-bytes-X], pmode: [0, 2] }
      - *read
