# Which client a fifth one replaces. The waits keep a coarse clock from seeing a tie.
define:
  - &a { connection: a, send: read, expect: readings }
  - &b { connection: b, send: read, expect: readings }
  - &c { connection: c, send: read, expect: readings }
  - &d { connection: d, send: read, expect: readings }
  - &fifth { connection: e, send: read, expect: readings }
  - &four { steps: [*a, { wait: 10 ms }, *b, { wait: 10 ms }, *c, *d, { wait: 10 ms }] }
  - &places
    - { name: first, own: a, others: [*b, *c, *d] }
    - { name: second, own: b, others: [*a, *c, *d] }
    - { name: third, own: c, others: [*a, *b, *d] }
    - { name: fourth, own: d, others: [*a, *b, *c] }

cases:
  - name: the-$place-is-replaced-if-it-is-the-longest-idle
    covers: [TCP-07]
    matrix: { place: *places }
    link: modbus-tcp
    steps:
      - *four
      - steps: $place.others
      - *fifth
      - { connection: $place.own, expect: closed }
      - steps: $place.others

  - name: the-$place-leaves-and-nobody-is-replaced
    covers: [TCP-08]
    matrix: { place: *places }
    link: modbus-tcp
    steps:
      - *four
      - disconnect: $place.own
      - *fifth
      - steps: $place.others

  - name: $bytes-ends-idleness
    about: Idleness counts from the last byte, and not from the last reply.
    covers: [TCP-07]
    matrix:
      bytes: [{ name: one-byte, request: "00" }, { name: an-invalid-request, request: { protocol: 1 } }]
    link: modbus-tcp
    steps:
      - *four
      - { connection: a, send: $bytes.request, expect: later }
      - *d
      - *fifth
      - { connection: b, expect: closed }
      - *c

  - name: one-that-never-spoke-is-idle-since-it-connected
    about: It comes between two that spoke. The 300 ms that drop an unfinished request run out for those, and change nothing.
    covers: [TCP-07]
    link: modbus-tcp
    steps:
      - *a
      - wait: 10 ms
      - connect: b
      - *c
      - wait: 10 ms
      - *c
      - wait: 350 ms
      - *d
      - *fifth
      - { connection: a, expect: closed }
      - { connection: f, send: read, expect: readings }
      - { connection: b, expect: closed }
      - *c

  - name: a-newcomer-inherits-no-bytes
    covers: [TCP-07, TCP-08]
    link: modbus-tcp
    steps:
      - *a
      - { connection: a, send: 00 01 00 00 00 06 12, expect: later }
      - *b
      - wait: 10 ms
      - steps: [*b, *c, *d, *fifth]
      - { connection: a, expect: closed }
      - *b

  - name: a-pause-by-$way-closes-all-four
    covers: [MON-08]
    matrix:
      way:
        - { name: key, link: fenet, step: { monitor: q } }
        - { name: button, link: modbus-tcp, step: { press: switch } }
    link: $way.link
    steps:
      - *four
      - $way.step
      - { connection: a, expect: closed }
      - { connection: b, expect: closed }
      - { connection: c, expect: closed }
      - { connection: d, expect: closed }
      - steps: [*a, *b, *c, *d, *a]
