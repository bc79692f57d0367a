# The driver forces NTSC, and the camera is PAL.
parts:
  cam: {type: composite_source, standard: pal, pattern: bars}
  dec: {type: tw2960}
  rx:  {type: video_analyzer}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  write dec 0x0E 0x00
  write dec 0xFA 0x40
  wait 130ms
# Named by: tw2960.standard-mismatch
