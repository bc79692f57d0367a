# A BT.656 source, the encoder, and a waveform monitor and vectorscope on its composite output.
# 'vboard parts TYPE' lists a part's ports, parameters and metrics; 'vboard regs pnx8510' lists the registers.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}   # add file: photo.png to send your own picture or clip
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> wfm.in
steps: |
  expect enc 0x00 0x20 mask 0xE0   # the chip's version
  load enc pal                     # a built-in recipe: put your own writes here, as in 'write enc.BSTA 0x2F'
  wait 100ms
  expect wfm.standard == pal
  expect wfm.sync_mv == 300 +- 3
  expect wfm.burst_mv == 300 +- 9
