# A moving picture through the PNX8510 as NTSC and back through the TW2960, against what was sent.
name: encoder-to-decoder
parts:
  cam: {type: video_source, format: 525i}
  enc: {type: pnx8510}
  dec: {type: tw2960}
  rx:  {type: video_analyzer, reference_pattern: scene, reference_size: 720x486, margin: 16, png: decoded.png}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  load enc ntsc
  load dec ntsc
  load dec plain
  wait 170ms
  expect rx.format == 960x480i59.94
  expect rx.code_errors == 0
  expect rx.psnr > 30
