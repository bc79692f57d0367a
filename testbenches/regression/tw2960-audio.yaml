# Two tones recorded at every sample rate, as I2S and in DSP format.
matrix:
  rate:
    - {hertz: 8000,  afmd: 0}
    - {hertz: 16000, afmd: 1}
    - {hertz: 32000, afmd: 2}
    - {hertz: 44100, afmd: 3}
    - {hertz: 48000, afmd: 4}
  framing:
    - {format: i2s, sync: 0}
    - {format: dsp, sync: 1}
parts:
  mics:  {type: audio_source, tone: "700, 1100"}
  dec:   {type: tw2960}
  meter: {type: audio_analyzer, format: "${format}", bits: 16, slots: 4, window: 10ms}
connect:
  - mics.left -> dec.ain1
  - mics.right -> dec.ain2
  - dec.record -> meter.in
steps: |
  load dec audio
  write dec.AFMD $afmd
  write dec.RM_SYNC $sync
  wait 20ms
  expect meter.rate_hz == $hertz +- 1
  expect meter.frequency_hz == 700 +- 1
  expect meter.right_frequency_hz == 1100 +- 1
  expect meter.level_db == -13.98 +- 0.1
