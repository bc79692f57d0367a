# The driver keeps the reset value of CLAMP_START for 720p, so black is taken from the sync's upper half.
parts:
  src: {type: vga_source, format: 720p60, encoding: ypbpr, sync: trilevel, pattern: bars}
  afe: {type: isl98002}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.g -> afe.sog
steps: |
  write afe 0x05 0x0C
  write afe.HTOTAL 1650
  wait 65ms
# Named by: isl98002.clamp-on-sync
