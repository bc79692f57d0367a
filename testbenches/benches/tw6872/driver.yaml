# The example driver follows a camera through SD, HD and 3G, and serves the interrupt of each field.
name: tw6872-driver
parts:
  cam: {type: video_source, format: 625i}
  mic: {type: audio_source}
  tx:  {type: tw6872}
  rx:  {type: sdi_analyzer, packets: packets.csv}
connect:
  - cam.out -> tx.vd
  - mic.out -> tx.i2s
  - tx.sdo -> rx.in
steps: |
  exec tw6872_driver 0 0x68 625i -a -i tx.irq -n 3
  wait 40ms
  expect rx.format == 625i
  expect rx.payload_id == 0x81050001
  expect rx.audio_frequency_hz == 1000 +- 0.01
  set cam.format 1080p59.94
  exec tw6872_driver 0 0x68 1080p59.94 -a -i tx.irq -n 4
  wait 20ms
  expect rx.format == 1080p59.94
  expect rx.payload_id == 0x89CA8001
  expect rx.audio_frequency_hz == 1000 +- 0.01
  set cam.format 1080i50
  set mic.ppm 300
  exec tw6872_driver 0 0x68 1080i50 -A -i tx.irq -n 5
  wait 40ms
  expect rx.format == 1080i50
  expect rx.audio_asynchronous == 1
  expect tx.irq == 1
  expect rx.crc_errors == 0
  expect rx.checksum_errors == 0
  expect rx.ecc_errors == 0
  expect rx.audio_placement_errors == 0
