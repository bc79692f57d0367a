# The driver sets the soft reset for a change of mode, and expects it to clear itself.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  load tx 625i
  write tx.TXRST 1
  wait 50ms
  expect rx.locked == 0
# Named by: tw6872.held-in-reset
