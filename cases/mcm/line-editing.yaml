# Keystrokes in setup, and every byte that comes back.
define:
  - &128-bytes "set slave 000000000000000000000000000000000000000000000000000000000000\
    0000000000000000000000000000000000000000000000000000000007"
  # Cut short to 128 bytes, this would set slave 8.
  - &129-bytes "set slave 000000000000000000000000000000000000000000000000000000000000\
    00000000000000000000000000000000000000000000000000000000089"

cases:
  - name: $keys
    covers: [$keys.covers]
    matrix:
      keys:
        - { name: cr-ends-a-line, covers: LINE-01, typed: "pmode\r", shown: "pmode\r\npmode: 1\r\n> " }
        - { name: lf-ends-a-line, covers: LINE-01, typed: "pmode\n", shown: "pmode\r\npmode: 1\r\n> " }
        - name: cr-lf-ends-one-line
          covers: LINE-01
          typed: "pmode\r\nslave\r\n"
          shown: "pmode\r\npmode: 1\r\n> slave\r\nslave: 0\r\n> "
        - name: cr-lf-ends-one-line-whatever-its-reply
          covers: LINE-01
          typed: "foo\r\nset\r\n\r\napply\r\npmode\r\n"
          shown: "foo\r\nUnknown command\r\n> set\r\nToo few or many arguments\r\n> \r\n> apply\r\nOK\r\n> pmode\r\npmode: 1\r\n> "
        - name: lf-ends-a-line-after-one-that-cr-ended
          covers: LINE-01
          typed: "pmode\rslave\n"
          shown: "pmode\r\npmode: 1\r\n> slave\r\nslave: 0\r\n> "
        - { name: empty-lines, covers: LINE-02, typed: "\r\r\n\n\n\r", shown: "\r\n> \r\n> \r\n> \r\n> \r\n> " }
        - { name: a-blank-line, covers: LINE-02, typed: " \t \r", shown: "   \r\n> " }
        - { name: a-tab-is-a-space, covers: MON-10, typed: "scale\t1\r", shown: "scale 1\r\nscale 1: 1\r\n> " }
        - { name: extra-spaces, covers: MON-10, typed: "  scale   1 \r", shown: "  scale   1 \r\nscale 1: 1\r\n> " }
        - { name: backspace, covers: LINE-03, typed: "pmodx\be\r", shown: "pmodx\b \be\r\npmode: 1\r\n> " }
        - { name: delete, covers: LINE-03, typed: "pmodx\x7Fe\r", shown: "pmodx\b \be\r\npmode: 1\r\n> " }
        - { name: backspace-on-nothing, covers: LINE-03, typed: "\bx\b\bpmode\r", shown: "x\b \bpmode\r\npmode: 1\r\n> " }
        - name: backspace-removes-a-whole-character
          covers: LINE-03
          typed: "한\bpmodeµ글𝄞\b\b\b\r"
          shown: "한\b \bpmodeµ글𝄞\b \b\b \b\b \b\r\npmode: 1\r\n> "
        - { name: a-control-byte, covers: LINE-04, typed: "pmo\x01de\r", shown: "pmo?de\r\nUnknown command\r\n> " }
        - { name: a-nul, covers: LINE-04, typed: "pmode\0\r", shown: "pmode?\r\nUnknown command\r\n> " }
        - { name: an-arrow-key, covers: LINE-04, typed: "\e[A\r", shown: "?[A\r\nUnknown command\r\n> " }
        - name: a-control-byte-in-an-ssid
          covers: LINE-04
          typed: "set ssid a\x1Fb\r"
          shown: "set ssid a?b\r\nInvalid argument value\r\n> "
        - name: a-control-byte-in-a-password
          covers: LINE-04
          typed: "set pass 1234\x035678\r"
          shown: "set pass 1234?5678\r\nInvalid argument value\r\n> "
        - { name: a-control-byte-erased, covers: LINE-04, typed: "pmode\x01\b\r", shown: "pmode?\b \b\r\npmode: 1\r\n> " }
    steps:
      - monitor: pmode
      - { type: $keys.typed, expect: $keys.shown }

  - name: echoes-before-the-line-ends
    covers: [LINE-01]
    steps:
      - monitor: pmode
      - { type: pmo, expect: pmo }
      - { type: "de\r", expect: "de\r\npmode: 1\r\n> " }

  - name: backspace-removes-a-byte-that-is-no-utf-8
    about: B0 would continue a character, but none has begun.
    covers: [LINE-03]
    steps:
      - monitor: pmode
      - { type: { hex: B0 08 }, expect: { contains: "\b \b" } }
      - { type: "pmode\r", expect: "pmode\r\npmode: 1\r\n> " }

  - name: backspace-removes-a-whole-cp949-character
    about: Four syllables, two of which end in an ASCII letter, then four backspaces.
    covers: [LINE-03]
    steps:
      - monitor: pmode
      - { type: { hex: B0 E8 B0 A1 8C 63 81 41 08 08 08 08 }, expect: { contains: "\b \b\b \b\b \b\b \b" } }
      - { type: "pmode\r", expect: "pmode\r\npmode: 1\r\n> " }

  - name: longest-line
    covers: [LINE-05, ERR-07]
    steps:
      - { monitor: *128-bytes, expect: ok }
      - { monitor: *129-bytes, expect: Invalid argument value }
      - { monitor: slave, expect: "slave: 7" }

  - name: backspace-does-not-save-a-long-line
    covers: [LINE-05]
    steps:
      - monitor: pmode
      - { type: *129-bytes, expect: *129-bytes }
      - { type: "\b\b\r", expect: { matches: '\r\nInvalid argument value\r\n> $$' } }
      - { monitor: slave, expect: "slave: 0" }

  - name: every-control-byte-is-a-question-mark
    covers: [LINE-04]
    steps:
      - monitor: pmode
      - type: { hex: 00 01 02 03 04 05 06 07 0B 0C 0E 0F 10 11 12 13 14 15 16 17 18 19 1A 1B 1C 1D 1E 1F 0D }
        expect: "????????????????????????????\r\nUnknown command\r\n> "
      - { type: "scale\v1\rscale\f1\r", expect: "scale?1\r\nUnknown command\r\n> scale?1\r\nUnknown command\r\n> " }

  - name: backspace-goes-back-through-words
    covers: [LINE-03]
    steps:
      - monitor: pmode
      - { type: "scale 한\t\b\b1\r", expect: "scale 한 \b \b\b \b1\r\nscale 1: 1\r\n> " }
      - { type: "\bslave\r", expect: "slave\r\nslave: 0\r\n> " }

  - name: backspace-after-$bytes
    about: After `x`, the bytes and the backspaces, only the `x` is left, and one more backspace removes it.
    covers: [LINE-03]
    matrix:
      bytes:
        - { name: the-edges-of-cp949, hex: 81 41 81 5A FE 61 FE 7A 81 81 FE FE, characters: 6 }
        - { name: second-bytes-that-are-not-cp949, hex: 81 40 81 5B 81 60 81 7B 81 80 81 FF 81 31, characters: 14 }
        - { name: first-bytes-that-are-not-cp949, hex: 80 41 FF 41, characters: 4 }
        - { name: cp949-then-a-letter, hex: B0 A1 41, characters: 2 }
        - { name: cp949-then-a-word-in-utf-8, hex: B0 A1 20 ED 95 9C, characters: 3 }
    steps:
      - monitor: pmode
      - { type: { hex: 78 $bytes.hex 08*$bytes.characters 0D }, expect: { contains: "\r\nUnknown command\r\n> " } }
      - { type: { hex: 78 $bytes.hex 08*$bytes.characters 08 0D }, expect: { contains: "\b \b\r\n> " } }

  - name: a-full-line-can-be-edited
    covers: [LINE-05, LINE-03]
    steps:
      - monitor: slave
      - { type: *128-bytes, expect: *128-bytes }
      - { type: "\b9\r", expect: "\b \b9\r\nOK\r\n> " }
      - { monitor: slave, expect: "slave: 9" }

  - name: refuses-a-long-line-$line
    covers: [LINE-05]
    matrix:
      line:
        - { name: of-spaces, hex: 20*129 }
        - { name: that-ends-in-spaces, hex: 71 20*128 }
        - { name: that-ends-in-a-command, hex: 20*256 71 }
        - { name: that-is-erased-whole, hex: 78*129 08*129 71 }
    steps:
      - monitor: pmode
      - { type: { hex: $line.hex 0D }, expect: { matches: '\r\nInvalid argument value\r\n> $$' } }
      - { monitor: pmode, expect: "pmode: 1" }

  - name: pasted-lines-are-all-answered
    about: Together their replies are longer than the longest single one.
    covers: [LINE-01, MON-04]
    steps:
      - monitor: pmode
      - type: "all\rall\rall\rall\rslave\r"
        expect: { matches: '^(all\r\n([^>\n]+\n){25}> ){4}slave\r\nslave: 0\r\n> $$' }
