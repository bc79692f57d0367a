# Every format that the TW6872 compresses, in slave and in master mode, with audio.
name: tw6872-vc2
matrix:
  format:
    - {format: 720p50, carrier: 625i}
    - {format: 720p59.94, carrier: 525i}
    - {format: 1080p25, carrier: 625i}
    - {format: 1080p29.97, carrier: 525i}
  mode:
    - {mode: slave, suffix: "", clock: ""}
    - {mode: master, suffix: -master, clock: "tx.clko -> cam.clock"}
parts:
  cam: {type: video_source, format: $format}
  mic: {type: audio_source}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer, reference_pattern: scene, audio_window: 10ms}
connect:
  - cam.out -> tx.vd
  - mic.out -> tx.i2s
  - tx.sdo -> rx.in
  - $clock
steps: |
  load tx $format-vc2$suffix
  write tx.AUDEN 1
  wait until rx.vc2_pictures >= 2 within 200ms
  wait 25ms
  expect rx.format == $carrier
  expect rx.vc2_format == $format
  expect rx.psnr > 43
  expect rx.audio_frequency_hz == 1000 +- 0.01
  expect rx.audio_thd_n_db < -90
  expect rx.errors == 0
  expect tx.AUDFIFO == 0
  expect tx.fifo_slips == 0
