# Colour bars as PAL, with wide-screen signalling and captions, on a waveform monitor and vectorscope.
name: pal-bars
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> wfm.in
steps: |
  load enc pal
  write enc.WSSD 7          # anamorphic 16:9
  write enc.WSSON 1
  write enc 0x67 0xC8 0xE9  # "Hi", with parity
  write enc.SCCLN 21        # line 22
  write enc.CCEN 1
  wait 100ms
  expect wfm.standard == pal
  expect wfm.sync_mv == 300 +- 3
  expect wfm.bar_level_error < 1
  expect wfm.bar_angle_error < 1
  expect wfm.wss == 7
  expect wfm.caption1 == 0xC8E9
