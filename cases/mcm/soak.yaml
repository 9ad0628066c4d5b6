# These take minutes on hardware and wear its flash, so they run only when asked for: `hil run soak`.
cases:
  - name: 100000-requests-from-four-clients
    about: Four requests are in flight at a time, and each client must get its own reply, once.
    covers: [SOAK-01]
    optional: true
    tags: [soak, thorough]
    link: modbus-tcp
    steps:
      - repeat: 25000
        steps:
          - { connection: a, send: { transaction: 1, quantity: 8 }, expect: later }
          - { connection: b, send: { transaction: 2, quantity: 5 }, expect: later }
          - { connection: c, send: { transaction: 3, quantity: 2, function: 3 }, expect: later }
          - { connection: d, send: { transaction: 4, quantity: 1 }, expect: later }
          - { connection: d, expect: readings }
          - { connection: c, expect: readings }
          - { connection: b, expect: readings }
          - { connection: a, expect: readings }

  - name: 200-power-cuts-during-set
    covers: [SOAK-02]
    optional: true
    tags: [soak, thorough]
    link: modbus-tcp
    given: { scales: { all: 1.5 } }
    steps:
      - cut-power:
          times: 200
          settings:
            ssid: [short, a-name-that-fills-its-32-bytes-X]
            slave: [17, 238]
            pmode: [1, 5]
            mac: [02-CA-FE-BA-BE-00, 06-35-01-45-41-FF]
      - { send: read, expect: readings }
