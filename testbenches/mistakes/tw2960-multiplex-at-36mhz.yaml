# The driver puts four channels on one bus and leaves both clock pins at 36 MHz.
parts:
  cam: {type: composite_source, standard: pal, pattern: bars}
  dec: {type: tw2960}
  rx:  {type: video_analyzer}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  write dec 0xCA 0x02
  write dec 0x9E 0x52
  write dec 0xFA 0x40
  wait 10ms
# Named by: tw2960.multiplex-clock
