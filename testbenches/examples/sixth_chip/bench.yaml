parts:
  cam: {type: video_source, format: 625i}
  buf: {type: offsetter}
connect:
  - cam.out -> buf.in
steps: |
  expect buf.ID == 0x66
  write buf.ENABLE 1
  wait 1ms
  expect buf.CLIPPED == 0
  write buf.OFFSET 1       # the 3FF of each timing code no longer fits
  wait 1ms
  expect buf.CLIPPED == 1
