name: camera-comes-and-goes
parts:
  cam: {type: composite_source, standard: pal}
  wire: {type: cable, gain: 0.6, noise: 0.01V, hum: 0.05V}
  dec: {type: tw2960}
connect:
  - cam.out -> wire.in
  - wire.out -> dec.vin1a
steps: |
  load dec auto
  wait 150ms
  expect dec 0x00 0x69 mask 0xEB   # locked, in colour, 50 Hz
  expect dec.STDNOW_1 == PAL

  load dec interrupts
  set wire.plugged false
  wait until dec.irq == 0 within 5ms
  expect dec.AVDET_STATE == 0

  set cam.standard ntsc-j
  set wire.plugged true
  wait until dec.irq == 0 within 5ms
  expect dec.AVDET_STATE == 1
  wait 150ms
  expect dec 0x00 0x68 mask 0xEB
  expect dec.STDNOW_1 == NTSC
