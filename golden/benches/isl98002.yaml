# The recipe 640x480p60, then a whole frame of random pixels from the analog pins to the pixel bus
parts:
  pc:     {type: vga_source, format: 640x480p60, pattern: random}
  afe:    {type: isl98002}
  screen: {type: video_analyzer}
  i2c0:   {type: i2c_bus, rate: 400kHz}
connect:
  - pc.r -> afe.r
  - pc.g -> afe.g
  - pc.b -> afe.b
  - pc.hsync -> afe.hsync
  - pc.vsync -> afe.vsync
  - afe.pixels -> screen.in
steps: |
  load afe 640x480p60
  wait 70ms
  expect screen.frames >= 1
