# The driver copies the black level of the datasheet's PAL example, which lies 5 IRE below blanking.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> wfm.in
steps: |
  load enc pal
  write enc.BLCKL 0x23
  wait 50ms
# Named by: pnx8510.black-below-blanking
