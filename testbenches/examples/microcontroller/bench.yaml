# The firmware starts when these steps end: at once, since they only schedule.
name: microcontroller
parts:
  cam: {type: composite_source, standard: pal, enabled: false}
  dec: {type: tw2960}
  screen: {type: video_analyzer}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> screen.in
steps: |
  after 20ms set cam.enabled true
  after 120ms set cam.enabled false
  after 200ms set cam.enabled true
