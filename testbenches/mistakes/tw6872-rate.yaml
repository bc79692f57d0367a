# The driver sets FORMAT for 1080p50 and leaves RATE at its reset value, which is HD and not 3G.
parts:
  cam: {type: video_source, format: 1080p50, pattern: bars}
  tx:  {type: tw6872, pll: ideal}
  rx:  {type: sdi_analyzer}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  write tx.FORMAT 5
  wait 45ms
  expect rx.locked == 0
# Named by: tw6872.rate-mismatch
