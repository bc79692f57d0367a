# The driver writes an entry of the HD line count table but not the next address, which would store it.
parts:
  cam: {type: video_source, format: 720p60, pattern: bars}
  enc: {type: pnx8510}
connect:
  - cam.y -> enc.dv1
  - cam.c -> enc.dv2
steps: |
  load enc 720p
  write enc 0x80 0xCE 0x06 2   # 718 lines of picture
  write enc 0x82 3
  write enc 0x80 0x07 0x08 3   # and 7 blank ones; 'write enc 0x82 4' is missing
  wait 50ms
# Named by: pnx8510.sync-table
