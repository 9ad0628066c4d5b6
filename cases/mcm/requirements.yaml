# What the MS-MCM-P-001 must do, as far as its wires can show it. docs/module.md gives the detail.
#
#   manual    the vendor's manual says so
#   standard  the Modbus specifications say so
#   assumed   the manual is silent, and this firmware decides
#
# Not listed, because no case can show them: the supply range, the radio and Ethernet speeds, connector pinouts, and the
# `Fault:` lines of a broken part.
requirements:
  # Inputs
  - { id: INPUT-01, basis: manual, text: Eight inputs measure 0 to 5 V. }
  - { id: INPUT-02, basis: manual, text: Eight inputs measure 4 to 20 mA. }
  - { id: INPUT-03, basis: manual, text: Each value is a signed 16-bit integer. }
  - { id: INPUT-04, basis: assumed, text: "Ports 0-7 are the voltage inputs and 8-15 the current inputs, and each follows only its own terminal." }
  - { id: INPUT-05, basis: assumed, text: Every reading is within 0.5 % of span. }
  - { id: INPUT-06, basis: assumed, text: A step at an input shows in full within 500 ms. }
  - { id: INPUT-07, basis: assumed, text: "An open loop reads below the range, and is not clamped to it." }
  - { id: INPUT-08, basis: assumed, text: "A value is a complete mean of samples, so a steady input reads steadily from the first reply on." }
  - { id: INPUT-09, basis: assumed, text: Sampling never delays a reply. }

  # Sweeps
  - { id: SWEEP-01, basis: assumed, text: "Gain error is within 0.4 % of span, and offset within 0.3 %." }
  - { id: SWEEP-02, basis: assumed, text: "Non-linearity is within 0.2 % of span, and no low bit of a value is stuck." }
  - { id: SWEEP-03, basis: assumed, text: Hysteresis is within 0.1 % of span. }
  - { id: SWEEP-04, basis: assumed, text: A value follows the smallest steps of its input within 0.07 % of span. }
  - { id: SWEEP-05, basis: assumed, text: Crosstalk is within 0.1 % of span. }
  - { id: SWEEP-06, basis: manual, text: "Vibration and temperature 2 are the mean of 10 samples, and the other data of 500." }

  # Conversions
  - { id: CONV-01, basis: assumed, text: "Voltage reads 1000 V, in mV." }
  - { id: CONV-02, basis: assumed, text: "Temperature 1 reads 400 V - 500, in 0.1 °C." }
  - { id: CONV-03, basis: assumed, text: "Current 1 reads 600 V, in 0.01 A." }
  - { id: CONV-04, basis: assumed, text: "Vibration reads 156.25 (I - 4), in 0.01 mm/s." }
  - { id: CONV-05, basis: assumed, text: "Temperature 2 reads 125 (I - 4) - 500, in 0.1 °C." }
  - { id: CONV-06, basis: assumed, text: "Current 2 reads 4000 V or 1000 I, in µA." }
  - { id: CONV-07, basis: assumed, text: "A value is rounded once, after its scale, with halves away from zero." }
  - { id: CONV-08, basis: assumed, text: A value saturates at -32768 and 32767. }

  # Port modes
  - { id: PMODE-01, basis: manual, text: "`set pmode` takes 0 to 6, and `pmode` shows it." }
  - { id: PMODE-02, basis: manual, text: "The active ports are 0-1 in modes 0 and 2, 0-7 in modes 1 and 3, 8-15 in mode 4, and 0-15 in modes 5 and 6." }
  - { id: PMODE-03, basis: manual, text: Modes 0 and 1 give voltage on even ports and temperature 1 on odd ports. }
  - { id: PMODE-04, basis: manual, text: Modes 2 and 3 give current 1 on even ports and temperature 1 on odd ports. }
  - { id: PMODE-05, basis: manual, text: Mode 4 gives vibration on even ports and temperature 2 on odd ports. }
  - { id: PMODE-06, basis: manual, text: Mode 5 is mode 1 on ports 0-7 and mode 4 on ports 8-15. }
  - { id: PMODE-07, basis: manual, text: Mode 6 gives current 2 on every port. }
  - { id: PMODE-08, basis: assumed, text: "The scale commands follow the stored port mode, even before it is applied." }

  # Scales
  - { id: SCALE-01, basis: manual, text: "`set scale PORT` multiplies that port's value, and no other, by an integer or a real number." }
  - { id: SCALE-02, basis: manual, text: "`set scale all` sets every port's scale, inactive ports included." }
  - { id: SCALE-03, basis: manual, text: "`scale` shows every port's scale, and `scale PORT` one port's." }
  - { id: SCALE-04, basis: manual, text: "`scale PORT` and `set scale PORT` take only an active port." }
  - { id: SCALE-05, basis: manual, text: "A port keeps its scale while inactive, and uses it when active again." }
  - { id: SCALE-06, basis: assumed, text: "A scale is a signed decimal of magnitude up to 100000, with no exponent, `nan` or `inf`." }
  - { id: SCALE-07, basis: assumed, text: "A scale is rounded to six places, and shown in its shortest form." }

  # MODE switches and buttons
  - { id: SWITCH-01, basis: manual, text: "MODE 1 selects WiFi (H) or Ethernet (L)." }
  - { id: SWITCH-02, basis: manual, text: "MODE 2 selects FEnet (H) or Modbus TCP (L)." }
  - { id: SWITCH-03, basis: manual, text: "MODE 3 selects the network (H) or Modbus RTU (L)." }
  - { id: SWITCH-04, basis: manual, text: Reset restarts the module with the MODE switches and the settings as they now are. }
  - { id: SWITCH-05, basis: manual, text: The Switch button opens setup. }
  - { id: SWITCH-06, basis: assumed, text: Only the selected protocol answers. }
  - { id: SWITCH-07, basis: assumed, text: "Only a reset reads the MODE switches; `apply` and `resume` do not." }
  - { id: SWITCH-08, basis: assumed, text: The Switch button does nothing in setup. }
  - { id: WIFI-01, basis: manual, text: "With the stored SSID and password, both network protocols are served over WiFi." }
  - { id: WIFI-02, basis: assumed, text: "After losing its access point, the module joins it again by itself." }
  - { id: NET-01, basis: manual, text: "After `apply` or a reset, the module communicates from the IP address of `set ip`." }
  - { id: NET-02, basis: manual, text: "After `apply`, its frames carry the MAC address of `set mac`." }
  - { id: NET-03, basis: manual, text: "Modbus TCP is served on port 502, and FEnet on port 2004." }

  # Monitor
  - { id: MON-01, basis: manual, text: "`q` pauses the module, which then gives no data, and opens setup." }
  - { id: MON-02, basis: manual, text: "`resume` runs the module again." }
  - { id: MON-03, basis: manual, text: "`apply` puts changed settings in force." }
  - { id: MON-04, basis: manual, text: "`all` shows every setting." }
  - { id: MON-05, basis: assumed, text: "Running, the monitor reports the state of communication by itself." }
  - { id: MON-06, basis: assumed, text: "A status line comes each second, with protocol, link, port mode, clients, replies since `resume`, and values." }
  - { id: MON-07, basis: assumed, text: "Running, the monitor takes only `q` or `Q`, and echoes nothing." }
  - { id: MON-08, basis: assumed, text: "Paused, no protocol answers, then or later, and TCP clients are closed." }
  - { id: MON-09, basis: assumed, text: "Setup opens with one line and one prompt, whether or not Enter follows `q`." }
  - { id: MON-10, basis: assumed, text: "Command words ignore case, values keep theirs, and any run of spaces or tabs separates words." }
  - { id: MON-11, basis: assumed, text: "A query prints `name: value`, and any other command of the manual prints `OK`." }
  - { id: MON-12, basis: assumed, text: "The banner at boot and `version` give the build's identity." }
  - { id: MON-13, basis: assumed, text: "`help` lists the commands." }
  - { id: LINE-01, basis: assumed, text: "Setup echoes each byte. Lines in end in CR, LF or both, and lines out in CR LF." }
  - { id: LINE-02, basis: assumed, text: An empty or blank line gives only a prompt. }
  - { id: LINE-03, basis: assumed, text: "Backspace and Delete remove one whole character, if there is one." }
  - { id: LINE-04, basis: assumed, text: A control byte is echoed as a question mark and spoils its word. }
  - { id: LINE-05, basis: assumed, text: "A line holds 128 bytes. A longer one is refused whole, never cut short and run." }

  # Errors
  - { id: ERR-01, basis: manual, text: "A wrong count of arguments gets `Too few or many arguments`." }
  - { id: ERR-02, basis: manual, text: "An argument of the wrong form or range gets `Invalid argument value`." }
  - { id: ERR-03, basis: manual, text: "A command that does not exist gets `Unknown command`." }
  - { id: ERR-04, basis: manual, text: "An inactive port gets `Port #n is not available in this port mode`." }
  - { id: ERR-05, basis: assumed, text: "The command's name is checked first, then the count of arguments, then each from left to right." }
  - { id: ERR-06, basis: assumed, text: "A port above 15 is an invalid value, not an inactive port." }
  - { id: ERR-07, basis: assumed, text: A refused command changes nothing. }

  # Settings
  - { id: SET-01, basis: manual, text: "`set ssid` takes up to 32 bytes with no space, and `ssid` shows it." }
  - { id: SET-02, basis: manual, text: "`set pass` takes 8 to 63 bytes with no space, and `pass` shows it." }
  - { id: SET-03, basis: manual, text: "`set ip` takes a dotted decimal IPv4 address, and `ip` shows it." }
  - { id: SET-04, basis: manual, text: "`set mac` takes a hexadecimal MAC address joined by hyphens, and `mac` shows it." }
  - { id: SET-05, basis: manual, text: "`set slave` takes 0 to 255, and `slave` shows it." }
  - { id: SET-06, basis: assumed, text: "An SSID or password may hold any printable text, Korean too, and is measured in bytes." }
  - { id: SET-07, basis: assumed, text: "An IP address lies from 0.0.0.1 to 223.255.255.255, with no leading zeros." }
  - { id: SET-08, basis: assumed, text: "A MAC address is unicast and not zero. It is typed in either case and shown in upper case." }
  - { id: SET-09, basis: assumed, text: "`set mask` takes an address whose one bits all come first." }
  - { id: SET-10, basis: assumed, text: "`set gateway` takes an IP address, or 0.0.0.0 for none." }
  - { id: SET-11, basis: assumed, text: "`set baud` takes 1200 to 115200, and sets the RS-485 rate." }
  - { id: SET-12, basis: assumed, text: "A whole number is decimal digits only, with leading zeros allowed." }
  - { id: STORE-01, basis: assumed, text: "A setting is stored by the time of its `OK`, and survives a reset or a power cut." }
  - { id: STORE-02, basis: assumed, text: "Queries show a change at once. The wires follow only after `apply` or a reset." }
  - { id: STORE-03, basis: assumed, text: No reply holds a value made with settings that are no longer in force. }
  - { id: STORE-04, basis: assumed, text: "`defaults` stores the factory settings: port mode 1, scales 1, slave 0 and 19600 baud among them." }
  - { id: STORE-05, basis: assumed, text: "A power cut in the middle of a write leaves all the old settings or all the new ones." }

  # Modbus, on both links
  - { id: MB-01, basis: manual, text: "Functions 03 and 04 act alike, and the reply gives the function, a byte count and the registers." }
  - { id: MB-02, basis: manual, text: The starting address is not checked. }
  - { id: MB-03, basis: manual, text: A quantity from 1 to the count of active ports returns the first that many. }
  - { id: MB-04, basis: manual, text: Registers ascend by port. }
  - { id: MB-05, basis: manual, text: "Registers are big-endian. On TCP the manual's sample is little-endian, so there the profile says which." }
  - { id: MB-06, basis: standard, text: "Another function gets exception 01, whatever its data." }
  - { id: MB-07, basis: standard, text: A quantity of 0 or above 125 gets exception 03. }
  - { id: MB-08, basis: standard, text: A legal quantity above the count of active ports gets exception 02. }
  - { id: MB-09, basis: assumed, text: A read with more or fewer than four data bytes gets silence. }
  - { id: MB-10, basis: assumed, text: "A function of 0x80 or above gets exception 01 on TCP, and silence on RTU." }
  - { id: MB-11, basis: manual, text: "A function other than 03 and 04 gets no data." }

  # Modbus TCP
  - { id: MBTCP-01, basis: manual, text: "Modbus TCP is served with protocol id 0 and a true length in each reply." }
  - { id: MBTCP-02, basis: manual, text: The transaction id is echoed. }
  - { id: MBTCP-03, basis: manual, text: "The unit id is echoed, and not checked." }
  - { id: MBTCP-04, basis: manual, text: "A protocol id other than 0 gets no data." }
  - { id: MBTCP-05, basis: manual, text: "A length that does not match the request may get no reply, and does not stop the module." }
  - { id: MBTCP-06, basis: manual, text: "The manual's sample request gets its sample reply, with the data big-endian as its text says." }
  - { id: MBTCP-07, basis: standard, text: A frame is 8 to 260 bytes long. }

  # Modbus RTU
  - { id: RTU-01, basis: manual, text: "Modbus RTU is served on RS-485 at 19600 baud, and each reply ends in its CRC." }
  - { id: RTU-02, basis: manual, text: "The address is echoed and, at slave 0, not checked." }
  - { id: RTU-03, basis: manual, text: The module answers to the slave id that is set. }
  - { id: RTU-04, basis: manual, text: The manual's sample request gets its sample reply. }
  - { id: RTU-05, basis: standard, text: A bad CRC gets silence. }
  - { id: RTU-06, basis: standard, text: "A frame is 4 to 256 bytes long, and any other gets silence." }
  - { id: RTU-07, basis: standard, text: "A silence of t3.5 ends a frame, and nothing else does." }
  - { id: RTU-08, basis: standard, text: No reply starts before t3.5. }
  - { id: RTU-09, basis: assumed, text: "With a slave id other than 0, every other address gets silence, broadcast too." }
  - { id: RTU-10, basis: assumed, text: "After other slaves' traffic or a cut frame, the module's own next request is answered." }
  - { id: RTU-11, basis: assumed, text: "t3.5 is 38.5 bit times and at least 1.75 ms, and t1.5 is not checked." }

  # FEnet
  - { id: FENET-01, basis: manual, text: "A FEnet read gets command 0x0055, type 0x0014, no error, one variable and its size." }
  - { id: FENET-02, basis: manual, text: "A reply's header has the company id, source 0x11, a true length and the BCC, and tells nothing of PLC, CPU or position." }
  - { id: FENET-03, basis: manual, text: The invoke id is echoed. }
  - { id: FENET-04, basis: manual, text: Values ascend by port. }
  - { id: FENET-05, basis: manual, text: Values are little-endian. }
  - { id: FENET-06, basis: manual, text: "A company id other than LSIS-XGT gets no data." }
  - { id: FENET-07, basis: manual, text: "A source other than 0x33 may get no reply, and does not stop the module." }
  - { id: FENET-08, basis: manual, text: "A length that does not match the instruction may get no reply, and does not stop the module." }
  - { id: FENET-09, basis: manual, text: "A command other than 0x0054 gets no data." }
  - { id: FENET-10, basis: manual, text: "A data type other than 0x0014 gets no data." }
  - { id: FENET-11, basis: manual, text: "A count of variables other than 1 gets no data." }
  - { id: FENET-12, basis: manual, text: "A name length that does not match the name may get no reply, and does not stop the module." }
  - { id: FENET-13, basis: manual, text: "A byte count other than twice the active ports may get no reply, and does not stop the module." }
  - { id: FENET-14, basis: manual, text: "Both reserved words, PLC info, CPU info, position and BCC are not checked." }
  - { id: FENET-15, basis: manual, text: The variable's name is not checked. }
  - { id: FENET-16, basis: manual, text: The manual's sample request gets its sample reply. }
  - { id: FENET-17, basis: assumed, text: A name is 0 to 228 bytes long. }

  # Both TCP protocols
  - { id: TCP-01, basis: assumed, text: A request that arrives in pieces is answered once. }
  - { id: TCP-02, basis: assumed, text: "Requests that arrive joined are each answered once, in order." }
  - { id: TCP-03, basis: assumed, text: Each reply goes out in one write. }
  - { id: TCP-04, basis: assumed, text: "An invalid request with a true length is skipped, and the one behind it is answered." }
  - { id: TCP-05, basis: assumed, text: "An unfinished or oversized request is dropped within 500 ms of quiet, and the connection goes on." }
  - { id: TCP-06, basis: assumed, text: "Four clients are served at a time, each apart from the others." }
  - { id: TCP-07, basis: assumed, text: "A fifth client replaces the one idle longest, so clients that vanish never lock others out." }
  - { id: TCP-08, basis: assumed, text: "A client that closes frees its place, and leaves nothing behind." }
  - { id: TCP-09, basis: assumed, text: A client that never reads holds up no other. }
  - { id: TCP-10, basis: assumed, text: "A request with a wrong header, or a wrong FEnet instruction, gets silence." }
  - { id: TCP-11, basis: assumed, text: "An unfinished request is dropped after 300 ms of quiet on its own connection, and no sooner." }

  # Endurance
  - { id: LONG-01, basis: assumed, text: "The module keeps sampling, serving and reporting, however long it has run and whether or not anyone asks." }
  - { id: LONG-02, basis: assumed, text: "No client is closed for idleness alone, and the longest idle is known however long it has been idle." }
  - { id: LONG-03, basis: assumed, text: Setup stays open and unchanged until `resume`. }
  - { id: LONG-04, basis: assumed, text: "Every reply is sent and counted, however many came before it." }
  - { id: LONG-05, basis: assumed, text: "However many requests are refused in a row, the next valid one is answered." }
  - { id: LONG-06, basis: assumed, text: Clients that leave or are replaced never use up the module's places or sockets. }
  - { id: LONG-07, basis: assumed, text: "The module can be paused, applied and resumed any number of times." }
  - { id: LONG-08, basis: assumed, text: "The newest settings win at boot, however many were stored before them." }
  - { id: LONG-09, basis: assumed, text: "One stay in setup takes any number of lines, refused ones too." }

  - { id: SOAK-01, basis: assumed, text: "Under a long load from four clients, no request is lost and no reply is wrong." }
  - { id: SOAK-02, basis: assumed, text: "After a power cut during `set`, that setting holds its old or its new value, and the others their own." }
