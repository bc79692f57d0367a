# An HDMI to SDI converter: 10-bit 1080i and 48 kHz sound cross two chips untouched.
name: hdmi-to-sdi
parts:
  src:    {type: hdmi_source, format: 1080i50, encoding: ycbcr422, tone: "1kHz, 3kHz"}
  edid:   {type: 24c02}
  rx:     {type: ad9380}
  tracks: {type: wiring, pins: "23:14 -> 19:10, 11:2 -> 9:0"}   # the top ten of each twelve bits
  tx:     {type: tw6872}
  out:    {type: sdi_analyzer, reference_pattern: scene, audio: received.wav}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> tracks.in
  - tracks.out -> tx.vd
  - rx.i2s -> tx.i2s
  - tx.sdo -> out.in
steps: |
  load rx hdmi-1080i   # 12-bit 4:2:2 with timing codes, which are exact from the second whole frame
  wait 80ms
  load tx 1080i50
  write tx.AUDEN 1
  wait until out.frames >= 2 within 200ms
  expect out.format == 1080i50
  expect out.crc_errors == 0
  expect out.max_error == 0
  expect out.audio_frequency_hz == 1000 +- 0.01
  expect out.audio_right_frequency_hz == 3000 +- 0.01
  expect out.audio_thd_n_db < -120
