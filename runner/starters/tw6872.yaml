# A camera, the SDI transmitter, and an analyzer that checks what is on the cable.
# 'vboard parts TYPE' lists a part's ports, parameters and metrics; 'vboard regs tw6872' lists the registers.
parts:
  cam: {type: video_source, format: 1080i50}   # add file: photo.png to send your own picture or clip
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}                    # add video: received.y4m to keep what arrives
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  expect tx 0x0FF 0x1A     # the chip's ID
  load tx 1080i50          # a built-in recipe: put your own writes here, as in 'write tx.FORMAT 3'
  wait until rx.locked == 1 within 100ms
  wait 80ms
  expect rx.format == 1080i50
  expect rx.crc_errors == 0
