# The driver writes HTOTAL's low byte first, so the PLL takes it with the old high byte.
parts:
  src: {type: vga_source, format: 800x600p60}
  afe: {type: isl98002}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.hsync -> afe.hsync
  - src.vsync -> afe.vsync
steps: |
  write afe 0x0F 0x20
  write afe 0x0E 0x04
  wait 10ms
# Named by: isl98002.divider-not-latched
