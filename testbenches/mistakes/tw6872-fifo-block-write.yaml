# The driver writes a whole ancillary packet in one I2C transfer, which scatters it over the registers after ANCDAT0.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  load tx 625i
  write tx 0x120 0x41 0x01 0x04 0x81 0x05 0x00 0x01
  write tx.FIFO0CNT 7
  write tx.ANCLINE0 9
  write tx.ANCTYPE0 1
  write tx.ANC0EN 1
  wait 80ms
  expect rx.locked == 1
  expect rx.payload_id == 0
# Named by: tw6872.anc-malformed
