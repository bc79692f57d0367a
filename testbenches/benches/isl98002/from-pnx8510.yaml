# The PNX8510's high-definition YPbPr, with tri-level sync, is digitised again.
name: isl98002-from-pnx8510
matrix:
  format: [1080i50, 1080i60, 720p50, 720p60]
parts:
  cam:    {type: video_source, format: $format}
  enc:    {type: pnx8510}
  afe:    {type: isl98002}
  screen: {type: video_analyzer, encoding: ycbcr444, reference_pattern: scene, margin: 8, png: screen.png}
connect:
  - cam.y -> enc.dv1
  - cam.c -> enc.dv2
  - enc.vout2 -> afe.g
  - enc.vout2 -> afe.sog
  - enc.vout3 -> afe.b
  - enc.vout4 -> afe.r
  - afe.pixels -> screen.in
steps: |
  load enc $format
  load afe $format
  wait 150ms
  expect afe.locked == 1
  expect screen.format == $format
  expect screen.shift_x == 0 +- 1
  expect screen.shift_y == 0
  expect screen.psnr > 45
  expect screen.psnr_chroma > 40
