# A camera in RTL sets the TW6872 up over its own SCL and SDA wires, and sends it colour bars.
name: rtl-camera
parts:
  cam: {type: rtl, file: camera.sv, rate: 74.25MHz}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  wait until cam.pin_out == 1 within 10ms   # it has read the chip's ID, and every write was acknowledged
  wait until rx.frames == 1 within 60ms
  expect rx.format == 720p60
  expect rx.crc_errors == 0
  expect rx.line_errors == 0
  expect rx.trs_errors == 0
