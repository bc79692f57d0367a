# Sixteen microphones, each with its own tone, through four cascaded chips onto one I2S line.
name: audio-cascade
parts:
  chip1: {type: tw2960}
  chip2: {type: tw2960, address: 0x29}
  chip3: {type: tw2960, address: 0x2A}
  chip4: {type: tw2960, address: 0x2B}
  mic1: {type: audio_source, tone: "400, 800"}
  mic2: {type: audio_source, tone: "1200, 1600"}
  mic3: {type: audio_source, tone: "2000, 2400"}
  mic4: {type: audio_source, tone: "2800, 3200"}
  mic5: {type: audio_source, tone: "3600, 4000"}
  mic6: {type: audio_source, tone: "4400, 4800"}
  mic7: {type: audio_source, tone: "5200, 5600"}
  mic8: {type: audio_source, tone: "6000, 6400"}
  meter: {type: audio_analyzer, slots: 16, bits: 16, window: 5ms, audio: sixteen.wav}
connect:
  - mic1.left -> chip1.ain1
  - mic1.right -> chip1.ain2
  - mic2.left -> chip1.ain3
  - mic2.right -> chip1.ain4
  - mic3.left -> chip2.ain1
  - mic3.right -> chip2.ain2
  - mic4.left -> chip2.ain3
  - mic4.right -> chip2.ain4
  - mic5.left -> chip3.ain1
  - mic5.right -> chip3.ain2
  - mic6.left -> chip3.ain3
  - mic6.right -> chip3.ain4
  - mic7.left -> chip4.ain1
  - mic7.right -> chip4.ain2
  - mic8.left -> chip4.ain3
  - mic8.right -> chip4.ain4
  - chip1.aclkr -> chip2.aclkr
  - chip2.alinko -> chip1.alinki
  - chip1.aclkr -> chip3.aclkr
  - chip3.alinko -> chip2.alinki
  - chip1.aclkr -> chip4.aclkr
  - chip4.alinko -> chip3.alinki
  - chip1.record -> meter.in
steps: |
  set i2c0.rate 400kHz
  load chip1 audio-cascade-first
  load chip2 audio-cascade-next
  load chip3 audio-cascade-next
  load chip4 audio-cascade-next
  wait 10ms
  expect meter.rate_hz == 16000 +- 1
  set meter.channel 1
  expect meter.frequency_hz == 400 +- 1
  expect meter.right_frequency_hz == 800 +- 1
  set meter.channel 3
  expect meter.frequency_hz == 1200 +- 1
  expect meter.right_frequency_hz == 1600 +- 1
  set meter.channel 5
  expect meter.frequency_hz == 2000 +- 1
  expect meter.right_frequency_hz == 2400 +- 1
  set meter.channel 7
  expect meter.frequency_hz == 2800 +- 1
  expect meter.right_frequency_hz == 3200 +- 1
  set meter.channel 9
  expect meter.frequency_hz == 3600 +- 1
  expect meter.right_frequency_hz == 4000 +- 1
  set meter.channel 11
  expect meter.frequency_hz == 4400 +- 1
  expect meter.right_frequency_hz == 4800 +- 1
  set meter.channel 13
  expect meter.frequency_hz == 5200 +- 1
  expect meter.right_frequency_hz == 5600 +- 1
  set meter.channel 15
  expect meter.frequency_hz == 6000 +- 1
  expect meter.right_frequency_hz == 6400 +- 1
