# Every sample rate, in stereo and with eight channels, on I2S and S/PDIF.
name: ad9380-audio
matrix:
  rate: [32000, 44100, 48000, 88200, 96000, 176400, 192000]
  channels: [2, 8]
parts:
  src:   {type: hdmi_source, format: 720p50, pattern: black, audio_rate: $rate, audio_channels: $channels,
          tone: "1kHz, 3kHz, 1kHz, 1kHz, 1kHz, 1kHz, 1kHz, 3kHz"}
  rx:    {type: ad9380}
  i2s:   {type: audio_analyzer, lines: 4, channel: $channels, window: 10ms}
  spdif: {type: audio_analyzer, window: 10ms}
connect:
  - src.out -> rx.tmds
  - rx.i2s -> i2s.in
  - rx.spdif -> spdif.in
steps: |
  wait 25ms
  expect i2s.rate_hz == $rate +- 0.1
  expect i2s.frequency_hz == 3000 +- 0.1
  expect i2s.thd_n_db < -115
  expect spdif.frequency_hz == 1000 +- 0.1
  expect spdif.stated_rate_hz == $rate
  expect spdif.parity_errors == 0
