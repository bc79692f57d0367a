# The camera is wired to input B, and the driver leaves input A selected.
parts:
  cam: {type: composite_source, standard: pal, pattern: bars}
  dec: {type: tw2960}
  rx:  {type: video_analyzer}
connect:
  - cam.out -> dec.vin1b
  - dec.vd1 -> rx.in
steps: |
  write dec 0xFA 0x40
  wait 40ms
# Named by: tw2960.wrong-input
