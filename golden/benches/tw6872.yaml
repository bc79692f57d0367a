# The recipe 625i, then a whole frame of random pixels from BT.656 to SD-SDI, with I2S audio, captions and IRQ
parts:
  cam: {type: video_source, format: 625i, pattern: random}
  mic: {type: audio_source, tone: "1100, 2300", level: -1}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
  i2c0: {type: i2c_bus, rate: 400kHz}
connect:
  - cam.out -> tx.vd
  - mic.out -> tx.i2s
  - tx.sdo -> rx.in
steps: |
  load tx 625i
  load tx captions
  write tx.SDBLANKMASK 0
  write tx.AUDEN 1
  wait until tx.irq == 0 within 40ms
  expect tx.AUDBLANK == 1
  wait 60ms
  expect rx.frames >= 1
  expect rx.audio_frame_samples == 1920
  expect rx.errors == 0
