station: one
serial: { pattern: "A-[0-9]{3}", example: A-001 }
mac-pool: { first: 02-00-00-00-00-00, last: 02-00-00-00-00-FF }
slots: { 1: sim, 2: bench.yaml }
shifts: ["06:00", "14:00"]
retests: 1
stop-after: 3
known-good: [A-000]
certificate: { company: Example, model: X1 }
after-verdict:
  label: { command: [python3, label.py], timeout: 2 s }
  mes: { url: "http://127.0.0.1/results", token: { env: TOKEN } }
database: { env: HIL_DB }
