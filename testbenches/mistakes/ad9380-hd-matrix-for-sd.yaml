# The driver turns the converter on with its reset matrix, which is BT.709, whatever the InfoFrame names.
parts:
  src: {type: hdmi_source, format: 576p, encoding: ycbcr444}
  rx:  {type: ad9380}
connect:
  - src.out -> rx.tmds
steps: |
  load rx hdmi
  write rx.CSC_ENABLE 1
  wait 30ms
# Named by: ad9380.color-space-mismatch
