# Two tones go in as I2S beside the picture, and come back out of the SDI stream.
name: embedded-audio
parts:
  cam: {type: video_source, format: 1080i50}
  mic: {type: audio_source, tone: "1kHz, 3kHz"}
  tx: {type: tw6872}
  rx: {type: sdi_analyzer, audio: received.wav}
connect:
  - cam.out -> tx.vd
  - mic.out -> tx.i2s
  - tx.sdo -> rx.in
steps: |
  load tx 1080i50
  write tx.AUDEN 1
  wait until rx.audio_frame_samples == 1920 within 150ms
  expect rx.audio_frequency_hz == 1000 +- 0.01
  expect rx.audio_right_frequency_hz == 3000 +- 0.01
  expect rx.audio_thd_n_db < -120
  expect rx.ecc_errors == 0
  expect tx.AUDFIFO == 0
