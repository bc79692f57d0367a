# The camera runs from CLKO, so the link keeps the crystal's error and never slips.
name: master-mode
parts:
  cam: {type: video_source, format: 1080p59.94}
  tx:  {type: tw6872, crystal_ppm: 30}
  rx:  {type: sdi_analyzer}
connect:
  - tx.clko -> cam.clock
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  load tx 1080p59.94-master
  wait until rx.locked == 1 within 100ms
  wait 60ms
  expect rx.format == 1080p59.94
  expect tx.fifo_slips == 0
  expect rx.crc_errors == 0
