# Every format of the TW6872, in slave and in master mode, with audio and a payload ID.
name: tw6872
matrix:
  format:
    - {format: 525i, id: 0x81060001, noise: -90}
    - {format: 625i, id: 0x81050001, noise: -90}
    - {format: 720p50, id: 0x84490001, noise: -115}
    - {format: 720p59.94, id: 0x844A0001, noise: -115}
    - {format: 720p60, id: 0x844B0001, noise: -115}
    - {format: 1080i50, id: 0x85052001, noise: -115}
    - {format: 1080i59.94, id: 0x85062001, noise: -115}
    - {format: 1080i60, id: 0x85072001, noise: -115}
    - {format: 1080p23.98, id: 0x85C22001, noise: -115}
    - {format: 1080p24, id: 0x85C32001, noise: -115}
    - {format: 1080p25, id: 0x85C52001, noise: -115}
    - {format: 1080p29.97, id: 0x85C62001, noise: -115}
    - {format: 1080p30, id: 0x85C72001, noise: -115}
    - {format: 1080p50, id: 0x89C98001, noise: -115}
    - {format: 1080p59.94, id: 0x89CA8001, noise: -115}
    - {format: 1080p60, id: 0x89CB8001, noise: -115}
  mode:
    - {mode: slave, suffix: "", clock: ""}
    - {mode: master, suffix: -master, clock: "tx.clko -> cam.clock"}
parts:
  cam: {type: video_source, format: $format, pattern: ramp}
  mic: {type: audio_source, tone: "1kHz, 3kHz"}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer, reference_pattern: ramp, audio_window: 10ms}
connect:
  - cam.out -> tx.vd
  - mic.out -> tx.i2s
  - tx.sdo -> rx.in
  - $clock
steps: |
  load tx $format$suffix
  load tx st352-$format
  write tx.AUDEN 1
  wait until rx.frames == 1 within 150ms
  wait until rx.payload_id == $id within 45ms
  expect rx.format == $format
  expect rx.max_error == 0
  expect rx.audio_frequency_hz == 1000 +- 0.01
  expect rx.audio_right_frequency_hz == 3000 +- 0.01
  expect rx.audio_thd_n_db < $noise
  expect rx.errors == 0
  expect tx.AUDFIFO == 0
  expect tx.fifo_slips == 0
