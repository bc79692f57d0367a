# A graphics card, the digitiser, and an analyzer that compares the pixels with what was sent.
# 'vboard parts TYPE' lists a part's ports, parameters and metrics; 'vboard regs isl98002' lists the registers.
parts:
  pc:     {type: vga_source, format: 800x600p60}   # add file: photo.png, and the same as the screen's reference:
  afe:    {type: isl98002}
  screen: {type: video_analyzer, reference_pattern: scene, png: screen.png}
connect:
  - pc.r -> afe.r
  - pc.g -> afe.g
  - pc.b -> afe.b
  - pc.hsync -> afe.hsync
  - pc.vsync -> afe.vsync
  - afe.pixels -> screen.in
steps: |
  expect afe 0x00 0x11     # the chip's ID
  load afe 800x600p60      # a built-in recipe: put your own writes here, as in 'write afe.HTOTAL 1056'
  wait until afe.PLL_LOCKED == 1 within 50ms
  wait 100ms
  expect screen.format == 800x600p60
  expect screen.max_error <= 1
