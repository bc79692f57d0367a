# The driver sets the picture up but leaves the outputs three-stated, as they are after reset.
parts:
  cam: {type: composite_source, standard: pal, pattern: bars}
  dec: {type: tw2960}
  rx:  {type: video_analyzer}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  write dec 0x0E 0x01   # PAL
  wait 30ms
# Named by: tw2960.outputs-disabled
