# A composite camera, the decoder, and an analyzer that shows what is on its first video bus.
# 'vboard parts TYPE' lists a part's ports, parameters and metrics; 'vboard regs tw2960' lists the registers.
parts:
  cam: {type: composite_source, standard: pal}   # add file: photo.png to send your own picture or clip
  dec: {type: tw2960}
  rx:  {type: video_analyzer, png: decoded.png}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  expect dec 0xFF 0xE0     # the chip's ID
  load dec auto            # a built-in recipe: put your own writes here, as in 'write dec.OE 1'
  wait until dec.VLOCK_1 == 1 within 150ms
  wait 120ms
  expect dec.STDNOW_1 == PAL
  expect rx.format == 960x576i50
