# The two encoders on clocks of their own: NTSC on the first and SECAM on the second.
name: two-standards
parts:
  cam1: {type: video_source, format: 525i}
  cam2: {type: video_source, format: 625i, pattern: bars, ppm: 40}
  enc:  {type: pnx8511}
  tv:   {type: composite_analyzer}
  vcr:  {type: composite_analyzer}
connect:
  - cam1.out -> enc.dv1
  - cam2.out -> enc.dv2
  - enc.vout1 -> tv.in
  - enc.vout5 -> vcr.in
steps: |
  load enc ntsc
  load enc.video2 secam
  wait 80ms
  expect tv.standard == ntsc
  expect tv.cycles_per_line == 227.5 +- 0.0001
  expect vcr.standard == secam
  expect vcr.line_rate_hz == 15625.625 +- 0.01
