# What each setting takes and refuses. Nothing here is applied, so the network stays as it was.
define:
  - &invalid Invalid argument value

cases:
  - name: $row
    covers: [$row.covers, MON-04]
    matrix:
      row:
        - { name: ssid-example, covers: SET-01, of: ssid, value: iptime }
        - { name: ssid-of-32-bytes, covers: SET-01, of: ssid, value: abcdefghijklmnopqrstuvwxyz012345 }
        - { name: pass-example-of-8-bytes, covers: SET-02, of: pass, value: "12345678" }
        - name: pass-of-63-bytes
          covers: SET-02
          of: pass
          value: abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_
        - { name: ip-example, covers: SET-03, of: ip, value: 192.168.1.1 }
        - { name: ip-of-another-network, covers: SET-03, of: ip, value: 10.20.255.254 }
        - { name: slave-example, covers: SET-05, of: slave, value: "123" }
        - { name: slave-255, covers: SET-05, of: slave, value: "255" }
    steps:
      - { monitor: set $row.of $row.value, expect: ok }
      - { monitor: $row.of, expect: { contains: $row.value } }
      - { monitor: all, expect: { contains: $row.value } }

  - name: mac-example
    about: The manual does not say in which case the address is shown. A unit may be shipped with the first.
    covers: [SET-04, MON-04]
    steps:
      - { monitor: set mac 02-CA-FE-BA-BE-00, expect: ok }
      - { monitor: mac, expect: { matches: (?i)02-CA-FE-BA-BE-00 } }
      - { monitor: set mac 02-CA-FE-BA-BE-01, expect: ok }
      - { monitor: mac, expect: { matches: (?i)02-CA-FE-BA-BE-01 } }
      - { monitor: all, expect: { matches: (?i)02-CA-FE-BA-BE-01 } }

  - name: $row
    covers: [$row.covers, MON-11]
    matrix:
      row:
        - { name: ssid-of-1-byte, covers: SET-01, of: ssid, value: x }
        - { name: ssid-that-is-a-command, covers: SET-06, of: ssid, value: resume }
        - { name: ssid-of-punctuation, covers: SET-06, of: ssid, value: '!"#%?\>~' }
        - { name: ssid-of-32-korean-bytes, covers: SET-06, of: ssid, value: 가나다라마바사아자차12 }
        - { name: pass-of-8-korean-bytes, covers: SET-06, of: pass, value: 암호12 }
        - { name: ip-lowest, covers: SET-07, of: ip, value: 0.0.0.1 }
        - { name: ip-highest, covers: SET-07, of: ip, value: 223.255.255.255 }
        - { name: mac-lowest, covers: SET-08, of: mac, value: 00-00-00-00-00-01 }
        - { name: mac-highest, covers: SET-08, of: mac, value: FE-FF-FF-FF-FF-FF }
        - { name: mac-with-one-pair-set, covers: SET-08, of: mac, value: 02-00-00-00-00-00 }
        - { name: mask-of-0-bits, covers: SET-09, of: mask, value: 0.0.0.0 }
        - { name: mask-of-1-bit, covers: SET-09, of: mask, value: 128.0.0.0 }
        - { name: mask-of-20-bits, covers: SET-09, of: mask, value: 255.255.240.0 }
        - { name: mask-of-32-bits, covers: SET-09, of: mask, value: 255.255.255.255 }
        - { name: gateway-none, covers: SET-10, of: gateway, value: 0.0.0.0 }
        - { name: gateway-highest, covers: SET-10, of: gateway, value: 223.255.255.255 }
        - { name: slave-0, covers: SET-05, of: slave, value: "0" }
        - { name: baud-lowest, covers: SET-11, of: baud, value: "1200" }
        - { name: baud-highest, covers: SET-11, of: baud, value: "115200" }
    steps:
      - { monitor: set $row.of $row.value, expect: ok }
      - { monitor: $row.of, expect: "$row.of: $row.value" }

  - name: ssid-in-cp949
    about: A Korean terminal may send B0 B0 for one syllable. Sixteen of them fit, and one byte more does not.
    covers: [SET-06]
    steps:
      - monitor: set ssid before # the harness restores only what it has seen change
      - { type: "set ssid ", expect: "set ssid " }
      - { type: { hex: B0*32 0D }, expect: { contains: "\r\nOK\r\n> " } }
      - { type: "set ssid ", expect: "set ssid " }
      - { type: { hex: B0*32 31 0D }, expect: { contains: "\r\nInvalid argument value\r\n> " } }

  - name: mac-is-shown-in-upper-case
    covers: [SET-08]
    steps:
      - { monitor: set mac 0a-bc-De-f9-87-65, expect: ok }
      - { monitor: mac, expect: "mac: 0A-BC-DE-F9-87-65" }

  - name: refuses-text-of-the-wrong-length
    covers: [SET-01, SET-02, ERR-02]
    steps:
      - { monitor: set ssid abcdefghijklmnopqrstuvwxyz0123456, expect: *invalid }
      - { monitor: set pass 1234567, expect: *invalid }
      - { monitor: set pass abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-, expect: *invalid }

  - name: refuses-text-by-its-bytes
    about: A Korean syllable is three bytes, so these are 33, 7 and 64 bytes long.
    covers: [SET-06, ERR-07]
    steps:
      - monitor: set ssid before
      - { monitor: set ssid 가나다라마바사아자차카, expect: *invalid }
      - { monitor: set pass 암호1, expect: *invalid }
      - { monitor: set pass 가나다라마바사아자차카타파하거너더러머버서1, expect: *invalid }
      - { monitor: ssid, expect: "ssid: before" }

  - name: refuses-a-malformed-ip
    covers: [SET-03, ERR-02]
    steps:
      - { monitor: set ip 192.168.1.256, expect: *invalid }
      - { monitor: set ip 192.168.1, expect: *invalid }
      - { monitor: set ip 192.168.1.1.1, expect: *invalid }
      - { monitor: set ip 192.168.1.x, expect: *invalid }
      - { monitor: set ip 192-168-1-1, expect: *invalid }

  - name: refuses-an-unusable-$setting
    covers: [$setting.covers, ERR-07]
    matrix:
      setting: [{ name: ip, covers: SET-07 }, { name: gateway, covers: SET-10 }]
    steps:
      - monitor: set $setting.name 10.0.0.9
      - { monitor: set $setting.name 224.0.0.0, expect: *invalid }
      - { monitor: set $setting.name 255.255.255.255, expect: *invalid }
      - { monitor: set $setting.name 192.168.01.1, expect: *invalid }
      - { monitor: set $setting.name 192.168..1, expect: *invalid }
      - { monitor: set $setting.name 192.168.1.1., expect: *invalid }
      - { monitor: set $setting.name 192.168.1.+1, expect: *invalid }
      - { monitor: set $setting.name 192.168.1.1/24, expect: *invalid }
      - { monitor: $setting.name, expect: "$setting.name: 10.0.0.9" }

  - name: refuses-no-ip
    covers: [SET-07]
    steps:
      - { monitor: set ip 0.0.0.0, expect: *invalid }

  - name: refuses-a-mask-with-holes
    covers: [SET-09]
    steps:
      - { monitor: set mask 255.0.255.0, expect: *invalid }
      - { monitor: set mask 255.255.255.253, expect: *invalid }
      - { monitor: set mask 127.255.255.255, expect: *invalid }
      - { monitor: set mask 0.0.0.1, expect: *invalid }
      - { monitor: set mask 24, expect: *invalid }

  - name: refuses-a-malformed-mac
    covers: [SET-04, ERR-02]
    steps:
      - { monitor: set mac 02-CA-FE-BA-BE, expect: *invalid }
      - { monitor: set mac 02-CA-FE-BA-BE-00-00, expect: *invalid }
      - { monitor: set mac 02-CA-FE-BA-BE-G0, expect: *invalid }
      - { monitor: "set mac 02:CA:FE:BA:BE:00", expect: *invalid }
      - { monitor: set mac 02CAFEBABE00, expect: *invalid }

  - name: refuses-an-unusable-mac
    covers: [SET-08]
    steps:
      - { monitor: set mac 00-00-00-00-00-00, expect: *invalid }
      - { monitor: set mac 01-00-5E-00-00-02, expect: *invalid }
      - { monitor: set mac FF-FF-FF-FF-FF-FF, expect: *invalid }
      - { monitor: set mac 2-CA-FE-BA-BE-00, expect: *invalid }
      - { monitor: set mac 002-CA-FE-BA-BE-00, expect: *invalid }
      - { monitor: set mac +2-CA-FE-BA-BE-00, expect: *invalid }
      - { monitor: set mac 02-CA-FE-BA-BE-0G, expect: *invalid }
      - { monitor: set mac 02-CA-FE-BA-BE-00-, expect: *invalid }

  - name: refuses-a-slave-that-is-no-byte
    covers: [SET-05, ERR-02]
    steps:
      - { monitor: set slave 256, expect: *invalid }
      - { monitor: set slave -1, expect: *invalid }
      - { monitor: set slave x, expect: *invalid }

  - name: refuses-a-baud-out-of-range
    covers: [SET-11]
    steps:
      - { monitor: set baud 1199, expect: *invalid }
      - { monitor: set baud 115201, expect: *invalid }
      - { monitor: set baud 0, expect: *invalid }
      - { monitor: set baud 4294976896, expect: *invalid } # 9600 in 32 bits

  - name: whole-numbers
    covers: [SET-12]
    steps:
      - { monitor: set slave 010, expect: ok }
      - { monitor: set slave +1, expect: *invalid }
      - { monitor: set slave -0, expect: *invalid }
      - { monitor: set slave 1.0, expect: *invalid }
      - { monitor: set slave 0x11, expect: *invalid }
      - { monitor: set slave 1a, expect: *invalid }
      - { monitor: set slave 4294967297, expect: *invalid } # 1 in 32 bits
      - { monitor: set slave 18446744073709551617, expect: *invalid } # 1 in 64 bits
      - { monitor: slave, expect: "slave: 10" }
      - { monitor: scale 007, expect: "scale 7: 1" }

  - name: all-with-every-value-at-its-longest
    about: The longest reply that the monitor can give arrives whole.
    covers: [MON-04, MON-11]
    steps:
      - monitor: set ssid abcdefghijklmnopqrstuvwxyz012345
      - monitor: set pass abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_
      - monitor: set ip 192.168.100.100
      - monitor: set mask 255.255.255.128
      - monitor: set gateway 192.168.100.101
      - monitor: set mac 02-CA-FE-BA-BE-00
      - monitor: set slave 255
      - monitor: set baud 115200
      - monitor: set scale all -99999.999999
      - monitor: all
        expect:
          - "ssid: abcdefghijklmnopqrstuvwxyz012345"
          - "pass: abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
          - "ip: 192.168.100.100"
          - "mask: 255.255.255.128"
          - "gateway: 192.168.100.101"
          - "mac: 02-CA-FE-BA-BE-00"
          - "slave: 255"
          - "baud: 115200"
          - "pmode: 1"
          - "scale 0: -99999.999999"
          - "scale 1: -99999.999999"
          - "scale 2: -99999.999999"
          - "scale 3: -99999.999999"
          - "scale 4: -99999.999999"
          - "scale 5: -99999.999999"
          - "scale 6: -99999.999999"
          - "scale 7: -99999.999999"
          - "scale 8: -99999.999999"
          - "scale 9: -99999.999999"
          - "scale 10: -99999.999999"
          - "scale 11: -99999.999999"
          - "scale 12: -99999.999999"
          - "scale 13: -99999.999999"
          - "scale 14: -99999.999999"
          - "scale 15: -99999.999999"

  - name: takes-every-address-between-the-limits-as-$setting
    about: Nothing is refused for being a loopback, link-local, network or broadcast address, or for its subnet.
    covers: [$setting.covers]
    matrix:
      setting: [{ name: ip, covers: SET-07 }, { name: gateway, covers: SET-10 }]
    steps:
      - { monitor: set $setting.name 0.0.0.1, expect: ok }
      - { monitor: set $setting.name 0.1.0.0, expect: ok }
      - { monitor: set $setting.name 127.0.0.1, expect: ok }
      - { monitor: set $setting.name 169.254.0.1, expect: ok }
      - { monitor: set $setting.name 192.168.1.0, expect: ok }
      - { monitor: set $setting.name 192.168.1.255, expect: ok }
      - { monitor: set $setting.name 1.224.240.0, expect: ok }
      - { monitor: set $setting.name 239.1.1.1, expect: *invalid }
      - { monitor: set $setting.name 240.0.0.1, expect: *invalid }
      - { monitor: set $setting.name 256.1.1.1, expect: *invalid }
      - { monitor: $setting.name, expect: "$setting.name: 1.224.240.0" }

  - name: takes-a-mask-that-ends-at-any-bit
    covers: [SET-09]
    steps:
      - { monitor: set mask 192.0.0.0, expect: ok }
      - { monitor: set mask 254.0.0.0, expect: ok }
      - { monitor: set mask 255.128.0.0, expect: ok }
      - { monitor: set mask 255.224.0.0, expect: ok }
      - { monitor: set mask 255.255.248.0, expect: ok }
      - { monitor: set mask 255.255.255.252, expect: ok }
      - { monitor: set mask 255.255.255.254, expect: ok }
      - { monitor: set mask 255.254.255.0, expect: *invalid }
      - { monitor: set mask 255.255.128.128, expect: *invalid }
      - { monitor: set mask 0.255.255.255, expect: *invalid }
      - { monitor: set mask 255.255.160.0, expect: *invalid }

  - name: takes-a-mac-by-its-first-bit-alone
    covers: [SET-08]
    steps:
      - { monitor: set mac 00-00-00-01-00-00, expect: ok }
      - { monitor: set mac 10-01-01-01-01-01, expect: ok }
      - { monitor: set mac FC-00-00-00-00-00, expect: ok }
      - { monitor: set mac 03-00-00-00-00-00, expect: *invalid }
      - { monitor: set mac 0B-00-00-00-00-02, expect: *invalid }
      - { monitor: mac, expect: "mac: FC-00-00-00-00-00" }

  - name: takes-any-whole-number-between-the-limits
    covers: [SET-11, SET-12]
    steps:
      - { monitor: set baud 1201, expect: ok }
      - { monitor: set baud 65536, expect: ok }
      - { monitor: set baud 0115199, expect: ok }
      - { monitor: set pmode 0006, expect: ok }
      - { monitor: set slave 0248, expect: ok }
      - { monitor: set baud +9600, expect: *invalid }
      - { monitor: set baud 9600.0, expect: *invalid }
      - { monitor: set pmode +1, expect: *invalid }
      - { monitor: set pmode 10, expect: *invalid }
      - { monitor: set pmode 257, expect: *invalid }
      - { monitor: all, expect: { contains: "slave: 248\nbaud: 115199\npmode: 6" } }

  - name: takes-all-punctuation
    covers: [SET-06]
    steps:
      - { monitor: 'set pass "!#$$%&()*+,-./:;<=>?@[\]^_`{|}~''"', expect: ok }
      - { monitor: pass, expect: 'pass: "!#$$%&()*+,-./:;<=>?@[\]^_`{|}~''"' }
