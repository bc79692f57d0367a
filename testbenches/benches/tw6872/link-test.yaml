# With no camera: the check field, then a bit error test over a poor cable.
name: link-test
parts:
  tx:   {type: tw6872}
  coax: {type: cable}
  rx:   {type: sdi_analyzer}
connect:
  - tx.sdo -> coax.in
  - coax.out -> rx.in
steps: |
  load tx 720p50-master
  write tx.PATGEN_CTRL_0.PATSEL 1
  write tx.PATGENEN 1
  write tx.PATGEN 1
  wait until rx.frames == 2 within 100ms
  expect rx.crc_errors == 0
  write tx.PRBSEN 1
  wait until rx.prbs == 23 within 1ms
  set coax.bit_error_rate 1e-6
  wait 100ms
  expect rx.prbs_errors == 148 +- 40
