# The example driver brings the chip up, sends a caption, and follows its source from 525 to 625 lines.
name: pnx8510-driver
parts:
  cam:   {type: video_source, format: 525i, pattern: bars}
  mic:   {type: audio_source, tone: 1kHz, level: -6}
  enc:   {type: pnx8510}
  wfm:   {type: composite_analyzer}
  meter: {type: audio_analyzer}
connect:
  - cam.out -> enc.dv1
  - mic.out -> enc.i2s1
  - enc.vout1 -> wfm.in
  - enc.aout_l1 -> meter.in
steps: |
  exec pnx8510_driver 0 0x66 audio ntsc caption "Hello!"
  wait 20ms
  expect wfm.standard == ntsc
  expect wfm.bar_level_error < 1
  expect wfm.caption_text == "Hello!"
  expect meter.level_db == -6 +- 0.1

  set cam.format 625i
  exec pnx8510_driver 0 0x66 secam
  wait 80ms
  expect wfm.standard == secam
  expect wfm.bar_level_error < 1

  exec pnx8510_driver 0 0x66 pal-yuv
  wait 80ms
  expect wfm.standard == pal
  expect wfm.bar_level_error < 1
  expect wfm.bar_angle_error < 1
