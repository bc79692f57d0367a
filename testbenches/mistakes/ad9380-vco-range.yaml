# The driver sets the divider for 1024x768 but leaves the VCO in its reset range, which ends at 60 MHz.
parts:
  src: {type: vga_source, format: 1024x768p60}
  rx:  {type: ad9380}
connect:
  - src.r -> rx.r0
  - src.g -> rx.g0
  - src.b -> rx.b0
  - src.hsync -> rx.hsync0
  - src.vsync -> rx.vsync0
steps: |
  wait 2ms
  write rx.PLL_DIV 1344
  wait 35ms
# Named by: ad9380.vco-range
