# The chip's main job: a camera's BT.1120 becomes HD-SDI, with a payload ID and captions.
name: camera-to-sdi
parts:
  cam: {type: video_source, format: 1080i50}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer, packets: packets.csv}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  expect tx 0x0FF 0x1A
  load tx 1080i50
  load tx st352-1080i50
  load tx captions
  wait until rx.locked == 1 within 100ms
  wait 120ms
  expect rx.format == 1080i50
  expect rx.payload_id == 0x85052001
  expect rx.frames >= 2
  expect rx.crc_errors == 0
  expect rx.line_errors == 0
  expect rx.trs_errors == 0
  expect rx.checksum_errors == 0
