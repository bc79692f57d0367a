# HD video over a 270 Mb/s link. The report shows the decoded picture and what compression cost it.
name: vc2
parts:
  cam: {type: video_source, format: 720p50}
  tx: {type: tw6872}
  rx: {type: sdi_analyzer, reference_pattern: scene, vc2: stream.vc2}
connect:
  - cam.out -> tx.vd
  - tx.sdo -> rx.in
steps: |
  load tx 720p50-vc2
  wait until rx.frames == 3 within 150ms
  expect rx.format == 625i
  expect rx.vc2_format == 720p50
  expect rx.vc2_errors == 0
  expect rx.edh_errors == 0
  expect rx.psnr > 43
