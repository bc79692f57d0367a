# The driver puts the 1024 visible pixels in HTOTAL, which must count the blanking too.
parts:
  src: {type: vga_source, format: 1024x768p60}
  afe: {type: isl98002}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.hsync -> afe.hsync
  - src.vsync -> afe.vsync
steps: |
  load afe 1024x768p60
  write afe.HTOTAL 1024
  wait 35ms
# Named by: isl98002.divider-mismatch
