# The driver selects YPbPr but leaves the chip looking for separate syncs, which component video lacks.
parts:
  src: {type: vga_source, format: 576p, encoding: ypbpr, sync: green}
  afe: {type: isl98002}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.g -> afe.sog
steps: |
  write afe.YPBPR 1
  write afe.HTOTAL 864
  wait 60ms
# Named by: isl98002.wrong-sync-source
