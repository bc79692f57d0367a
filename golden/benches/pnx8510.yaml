# The recipes pal-yuv and secam, then a frame of random pixels from BT.656 to all six DACs, with sound
parts:
  cam: {type: video_source, format: 625i, pattern: random}
  mic: {type: audio_source}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
  i2c0: {type: i2c_bus, rate: 400kHz}
connect:
  - cam.out -> enc.dv1
  - cam.out -> enc.dv2
  - mic.out -> enc.i2s1
  - enc.vout1 -> wfm.in
steps: |
  load enc pal-yuv
  load enc.video2 secam
  load enc audio
  wait 76ms
  expect wfm.standard == pal
