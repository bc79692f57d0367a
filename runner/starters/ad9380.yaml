# An HDMI source, the receiver, and an analyzer that compares the pixels with what was sent.
# 'vboard parts TYPE' lists a part's ports, parameters and metrics; 'vboard regs ad9380' lists the registers.
parts:
  src:    {type: hdmi_source, format: 720p60}   # add file: photo.png, and the same as the screen's reference:
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: scene, png: screen.png}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> screen.in
steps: |
  load rx hdmi             # a built-in recipe: put your own writes here
  wait until screen.frames >= 2 within 200ms
  expect screen.format == 720p60
