# The driver writes the subcarrier word with its high byte first; FSC0, at 0x63, is the low byte.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> wfm.in
steps: |
  load enc pal
  write enc 0x63 0x2A 0x09 0x8A 0xCB
  wait 50ms
# Named by: pnx8510.subcarrier
