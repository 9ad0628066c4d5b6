name: meter
extends: generic-modbus
parameters: { functions: [3, 4, 6, 16] }
points:
  volts: { table: input, address: 0, type: f32, order: CDAB, unit: V }
  energy: { table: input, address: 4, type: u64, scale: 0.1, unit: Wh }
  ratio: { table: holding, address: 0, range: 1..9999 }
  mode: { table: holding, address: 1, bits: 4..7, range: 0..9 }
  model: { table: holding, address: 10, type: text, registers: 2 }
  relay: { table: coil, address: 0 }
gaps: { holding: [2..9] }
