# The driver selects the analog audio inputs, and does not know that their ADC starts held in reset.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  mic: {type: audio_source}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
connect:
  - cam.out -> tx.vd
  - mic.left -> tx.ain0
  - mic.right -> tx.ain1
  - tx.sdo -> rx.in
steps: |
  load tx 625i
  write tx.AUDSRC 1
  write tx.AUDEN 1
  wait 60ms
  expect rx.locked == 1
  expect rx.audio_samples == 0
# Named by: tw6872.no-audio
