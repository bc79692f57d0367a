# The example driver is told nothing: it finds the sync, the mode and the best phase. A slow graphics card
# leaves it a narrow eye.
name: driver-finds-mode
matrix:
  source:
    - {format: 800x600p72, pc.sync: separate, pc.rise: 8ns, pixels: 1040, phase: 32}
    - {format: 640x480p60, pc.sync: composite, pc.rise: 16ns, pixels: 800, phase: 32}
    - {format: 480i, pc.sync: green, pc.rise: 20ns, pixels: 858, phase: 20, pc.encoding: ypbpr, screen.encoding: ycbcr444}
    - {format: 720p60, pc.sync: trilevel, pc.rise: 3ns, pixels: 1650, phase: 20, pc.encoding: ypbpr, screen.encoding: ycbcr444}
parts:
  pc:     {type: vga_source, format: $format, pattern: random}
  afe:    {type: isl98002}
  meter:  {type: field_meter}
  screen: {type: video_analyzer, reference_pattern: random}
connect:
  - pc.r -> afe.r
  - pc.g -> afe.g
  - pc.g -> afe.sog
  - pc.b -> afe.b
  - pc.hsync -> afe.hsync
  - pc.vsync -> afe.vsync
  - afe.pixels -> meter.in
  - afe.pixels -> screen.in
steps: |
  exec isl98002_driver 0 0x4C auto 0x30
  wait 70ms
  expect afe.HTOTAL == $pixels
  expect afe.PHASE == $phase +- 8
  expect screen.format == $format
  expect screen.max_error <= 1
