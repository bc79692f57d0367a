# A monitor's VGA input, set up register by register.
name: vga-to-rgb
parts:
  pc:     {type: vga_source, format: 800x600p60}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: scene, png: screen.png}
connect:
  - pc.r -> rx.r0
  - pc.g -> rx.g0
  - pc.b -> rx.b0
  - pc.hsync -> rx.hsync0
  - pc.vsync -> rx.vsync0
  - rx.pixels -> screen.in
steps: |
  wait 40ms
  expect rx 0x15 0xA0             # HSYNC and VSYNC on input 0
  expect rx.LINE_COUNT == 628
  write rx 0x01 0x42 0x00 0x68    # 1056 pixels a line; 30 to 60 MHz, 500 uA
  write rx 0x05 0x66 0x66 0x66    # 0.7 V is full scale
  write rx 0x28 0x6C 0xD8 0x03 0x20 0x02 0x58   # DE: 27 lines and 216 pixels in, 800 by 600
  wait 70ms
  expect screen.format == 800x600p60
  expect screen.max_error <= 1
