# Every composite standard from either encoder, as 75 % bars on a waveform monitor and vectorscope.
name: pnx8510
matrix:
  standard:
    - {standard: pal,      cam.format: 625i, sync_mv: 300,   subcarrier_hz: 4433618.75 +- 1}
    - {standard: pal-cn,   cam.format: 625i, sync_mv: 300,   subcarrier_hz: 3582056.25 +- 1}
    - {standard: secam,    cam.format: 625i, sync_mv: 300,   subcarrier_hz: 4328125 +- 500}
    - {standard: ntsc,     cam.format: 525i, sync_mv: 285.7, subcarrier_hz: 3579545.45 +- 1}
    - {standard: ntsc-j,   cam.format: 525i, sync_mv: 285.7, subcarrier_hz: 3579545.45 +- 1}
    - {standard: ntsc-443, cam.format: 525i, sync_mv: 285.7, subcarrier_hz: 4433618.75 +- 1}
    - {standard: pal-m,    cam.format: 525i, sync_mv: 285.7, subcarrier_hz: 3575611.89 +- 1}
    - {standard: pal-60,   cam.format: 525i, sync_mv: 300,   subcarrier_hz: 4433618.75 +- 1}
  channel:
    - {channel: video1, input: dv1, output: vout1}
    - {channel: video2, input: dv2, output: vout5}
parts:
  cam: {type: video_source, pattern: bars}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
connect:
  - cam.out -> enc.$input
  - enc.$output -> wfm.in
steps: |
  load enc.$channel $standard
  wait 80ms
  expect wfm.standard == $standard
  expect wfm.sync_mv == $sync_mv +- 3
  expect wfm.subcarrier_hz == $subcarrier_hz
  expect wfm.bar_level_error < 1
  expect wfm.bar_angle_error < 1
  expect wfm.bar_frequency_error < 3000
