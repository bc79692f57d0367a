# Every recipe for YPbPr with sync on Y: the picture returns within 1 code.
name: ad9380-component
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
  rx:     {type: ad9380}
  screen: {type: video_analyzer, encoding: ycbcr444, reference_pattern: rp219, align: 0, margin: 2}
connect:
  - src.r -> rx.r0
  - src.g -> rx.g0
  - src.b -> rx.b0
  - src.g -> rx.sog0
  - rx.pixels -> screen.in
steps: |
  load rx $format
  wait until screen.frames >= 2 within 300ms
  expect screen.format == $format
  expect screen.max_error <= 1
