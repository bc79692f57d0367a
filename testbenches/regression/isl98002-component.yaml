# Every recipe for YPbPr with sync on Y: the picture returns within 1 code.
name: isl98002-component
matrix:
  mode:
    - {format: 480i, src.sync: green}
    - {format: 480p, src.sync: green}
    - {format: 576i, src.sync: green}
    - {format: 576p, src.sync: green}
    - {format: 720p50, src.sync: trilevel}
    - {format: 720p60, src.sync: trilevel}
    - {format: 1080i50, src.sync: trilevel}
    - {format: 1080i60, src.sync: trilevel}
    - {format: 1080p50, src.sync: trilevel}
    - {format: 1080p60, src.sync: trilevel}
parts:
  src:    {type: vga_source, format: $format, encoding: ypbpr, pattern: rp219}
  afe:    {type: isl98002}
  screen: {type: video_analyzer, encoding: ycbcr444, reference_pattern: rp219, align: 0, margin: 2}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.g -> afe.sog
  - afe.pixels -> screen.in
steps: |
  load afe $format
  wait until screen.frames >= 2 within 300ms
  expect screen.format == $format
  expect screen.max_error <= 1
