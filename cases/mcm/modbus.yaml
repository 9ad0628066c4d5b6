# What Modbus TCP and Modbus RTU share. At scale 0 a reply is known without knowing any conversion.
define:
  - &links [modbus-tcp, modbus-rtu]
  - &zeros { scales: { all: 0 } }

cases:
  - name: function-$function-over-$link
    covers: [MB-01]
    matrix: { link: *links, function: [3, 4] }
    link: $link
    given: *zeros
    steps:
      - { send: { function: $function }, expect: snapshot }

  - name: both-functions-give-the-measurements-over-$link
    covers: [MB-01, MB-02, MB-03, MB-04, MB-05, INPUT-04]
    matrix: { link: *links }
    link: $link
    given: { settings: { pmode: 5 } }
    steps:
      - { send: { function: 3 }, expect: readings }
      - { send: { function: 4 }, expect: readings }
      - { send: { function: 3, address: 1, quantity: 15 }, expect: readings }
      - { send: { function: 4, address: 8, quantity: 1 }, expect: readings }

  - name: any-address-over-$link
    covers: [MB-02]
    matrix: { link: *links }
    link: $link
    given: { scales: { all: 0, 0: 1 }, inputs: { 0: 4 V } }
    steps:
      - { send: { address: 0, quantity: 2 }, expect: related }
      - { send: { address: 1, quantity: 2 }, expect: related }
      - { send: { address: 0x3456, quantity: 2 }, expect: related }
      - { send: { address: 0xFFFF, quantity: 2 }, expect: related }

  - name: fewer-registers-over-$link
    covers: [MB-03]
    matrix: { link: *links }
    link: $link
    steps:
      - { send: read, expect: related }
      - { send: { quantity: 1 }, expect: related }
      - { send: { quantity: 3 }, expect: related }
      - { send: { quantity: 7 }, expect: related }

  - name: one-register-too-many-in-mode-$pmode-over-$link
    covers: [MB-08]
    matrix: { link: *links, pmode: [0, 1, 2, 3, 4, 5, 6] }
    link: $link
    given: { settings: { pmode: $pmode } }
    steps:
      - { send: { quantity: all+1 }, expect: { exception: 2 } }

  - name: illegal-quantity-of-function-$function-over-$link
    covers: [MB-07, MB-08]
    matrix: { link: *links, function: [3, 4] }
    link: $link
    steps:
      - { send: { function: $function, quantity: 0 }, expect: { exception: 3 } }
      - { send: { function: $function, quantity: 125 }, expect: { exception: 2 } }
      - { send: { function: $function, quantity: 126 }, expect: { exception: 3 } }
      - { send: { function: $function, quantity: 0x0101 }, expect: { exception: 3 } }
      - { send: { function: $function, quantity: 0xFFFF }, expect: { exception: 3 } }

  - name: other-functions-over-$link
    covers: [MB-06]
    matrix: { link: *links }
    link: $link
    steps:
      - { send: { function: 1, quantity: 1 }, expect: snapshot }
      - { send: { function: 2, quantity: 0 }, expect: { exception: 1 } } # the function is checked before the quantity
      - { send: { function: 5, value: 0xFF00 }, expect: { exception: 1 } }
      - { send: { function: 6, value: 1 }, expect: { exception: 1 } }
      - { send: { function: 15, values: [1, 0, 1] }, expect: { exception: 1 } }
      - { send: { function: 16, values: [1, 2] }, expect: { exception: 1 } }
      - { send: { function: 0x2B, data: 0E 01 00 }, expect: { exception: 1 } }
      - { send: { function: 0, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x7F, data: 00 00 00 01 }, expect: { exception: 1 } }

  - name: every-quantity-over-$link
    covers: [MB-03, MB-08, INPUT-04]
    matrix: { link: *links }
    link: $link
    given: { settings: { pmode: 6 } }
    steps:
      - { send: { quantity: 1 }, expect: readings }
      - { send: { quantity: 2 }, expect: readings }
      - { send: { quantity: 3 }, expect: readings }
      - { send: { quantity: 4 }, expect: readings }
      - { send: { quantity: 5 }, expect: readings }
      - { send: { quantity: 6 }, expect: readings }
      - { send: { quantity: 7 }, expect: readings }
      - { send: { quantity: 8 }, expect: readings }
      - { send: { quantity: 9 }, expect: readings }
      - { send: { quantity: 10 }, expect: readings }
      - { send: { quantity: 11 }, expect: readings }
      - { send: { quantity: 12 }, expect: readings }
      - { send: { quantity: 13 }, expect: readings }
      - { send: { quantity: 14 }, expect: readings }
      - { send: { quantity: 15 }, expect: readings }
      - { send: { quantity: 16 }, expect: readings }
      - { send: { quantity: 124 }, expect: { exception: 2 } }
      - { send: { quantity: 0x0100 }, expect: { exception: 3 } }
      - { send: { quantity: 0x8001 }, expect: { exception: 3 } }
      - { send: { address: 0xFFFF, quantity: 16 }, expect: readings }
      - monitor: set pmode 4
      - monitor: apply
      - { send: { address: 8, quantity: 3 }, expect: readings }

  - name: functions-one-bit-from-a-read-over-$link
    covers: [MB-06]
    matrix: { link: *links }
    link: $link
    steps:
      - { send: { function: 0x07, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x08, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x0B, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x0C, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x13, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x14, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x23, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x24, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x43, data: 00 00 00 01 }, expect: { exception: 1 } }
      - { send: { function: 0x44, data: 00 00 00 01 }, expect: { exception: 1 } }

  - name: frames-round-a-buffers-end-over-$link
    about: The frames are 63, 64, 65, 128 and 129 bytes long, and then one byte short of the longest.
    covers: [MB-06, $link.lengths]
    matrix:
      link:
        - { name: modbus-tcp, lengths: MBTCP-07, a: 55, b: 56, c: 57, d: 120, e: 121 }
        - { name: modbus-rtu, lengths: RTU-06, a: 59, b: 60, c: 61, d: 124, e: 125 }
    link: $link.name
    steps:
      - { send: { function: 0x41, data: 55*$link.a }, expect: { exception: 1 } }
      - { send: { function: 0x41, data: 55*$link.b }, expect: { exception: 1 } }
      - { send: { function: 0x41, data: 55*$link.c }, expect: { exception: 1 } }
      - { send: { function: 0x41, data: 55*$link.d }, expect: { exception: 1 } }
      - { send: { function: 0x41, data: 55*$link.e }, expect: { exception: 1 } }
      - { send: { function: 0x41, data: 55*251 }, expect: { exception: 1 } }
