# The driver copies 0x27 from a board that has its own audio clock, and this board has none.
parts:
  src: {type: hdmi_source, format: 480p}
  rx:  {type: ad9380}
connect:
  - src.out -> rx.tmds
steps: |
  load rx hdmi
  write rx 0x27 0xA0
  wait 35ms
# Named by: ad9380.no-audio-clock
