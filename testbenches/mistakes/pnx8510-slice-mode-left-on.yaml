# The driver trusts the reset value of VMUXCTL, which expects two interleaved streams, and sends one.
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.dv1
  - enc.vout1 -> wfm.in
steps: |
  write enc 0x3A 0x48
  write enc.DAC1_ADJ 31
  wait 50ms
# Named by: pnx8510.clock-rate
