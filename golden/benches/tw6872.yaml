# The recipe 625i, then a whole frame of random pixels from BT.656 to SD-SDI
parts:
  cam: {type: video_source, format: 625i, pattern: random}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
  i2c0: {type: i2c_bus, rate: 400kHz}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  load tx 625i
  wait 80ms
  expect rx.frames >= 1
  expect rx.edh_errors == 0
