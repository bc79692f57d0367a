# The recipes pal and audio, then PAL bars with a little noise to BT.656 at 960H, and a tone to I2S
parts:
  cam:  {type: composite_source, standard: pal, pattern: bars}
  coax: {type: cable, noise: 2mV}
  mic:  {type: audio_source, tone: 1000}
  dec:  {type: tw2960}
  rx:   {type: video_analyzer}
  ear:  {type: audio_analyzer, bits: 16, slots: 4}
  i2c0: {type: i2c_bus, rate: 400kHz}
connect:
  - cam.out -> coax.in
  - coax.out -> dec.vin1a
  - mic.left -> dec.ain1
  - dec.vd1 -> rx.in
  - dec.record -> ear.in
steps: |
  load dec pal
  load dec audio
  wait 85ms
  expect dec 0x00 0x69 mask 0xEB
  expect rx.frames >= 1
