# The recipe hdmi, then 480p with random pixels and sound from TMDS to the pixel bus, I2S and S/PDIF
parts:
  src:    {type: hdmi_source, format: 480p, pattern: random}
  rx:     {type: ad9380}
  screen: {type: video_analyzer}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> screen.in
steps: |
  load rx hdmi
  wait 70ms
  expect screen.frames >= 1
