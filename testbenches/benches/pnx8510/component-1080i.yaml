# 1080i on both interfaces becomes YPbPr with tri-level sync.
name: component-1080i
parts:
  cam: {type: video_source, format: 1080i50}
  enc: {type: pnx8510}
connect:
  - cam.y -> enc.dv1
  - cam.c -> enc.dv2
steps: |
  load enc 1080i50
  wait 40ms
  wait until enc.vsync_out == 1 within 20ms
  record enc.vout2 luma.bin for 1ms
  wait 1ms
  expect enc.vsync_out == 0
