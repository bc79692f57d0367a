# The driver sets the interface override without the bit that selects HDMI, and so forces the analog input.
parts:
  src: {type: hdmi_source, format: 480p}
  rx:  {type: ad9380}
connect:
  - src.out -> rx.tmds
steps: |
  write rx 0x11 0x01
  wait 15ms
# Named by: ad9380.wrong-input
