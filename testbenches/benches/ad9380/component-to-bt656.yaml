# A DVD player's 576i YPbPr becomes BT.656 on the blue pins.
name: component-to-bt656
parts:
  dvd:    {type: vga_source, format: 576i, encoding: ypbpr, sync: green, pattern: bars}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, bus: bt656, reference_pattern: bars, align: 0, margin: 2}
connect:
  - dvd.r -> rx.r0
  - dvd.g -> rx.g0
  - dvd.g -> rx.sog0
  - dvd.b -> rx.b0
  - rx.pixels -> screen.in
steps: |
  load rx 576i
  write rx.VSYNC_FILTER 0   # which would delay F by a line
  write rx.VS_DELAY 22
  write rx.BT656_ENABLE 1
  write rx 0x25 0xB5        # DATACK at twice the pixel rate; only the 8-bit secondary port
  wait 200ms
  expect screen.format == 625i
  expect screen.code_errors == 0
  expect screen.psnr > 50
