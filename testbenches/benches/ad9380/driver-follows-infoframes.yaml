# The example driver keeps the output RGB while the source changes its encoding and its colorimetry.
name: driver-follows-infoframes
parts:
  src:    {type: hdmi_source, format: 480p, encoding: ycbcr444, pattern: bars}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: bars}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> screen.in
steps: |
  after 40ms set src.encoding rgb
  exec ad9380_driver 0 0x4C rgb 100
  expect rx.CSC_ENABLE == 0
  expect screen.max_error == 0

  after 20ms set src.encoding ycbcr444
  after 60ms set src.colorimetry bt709
  exec ad9380_driver 0 0x4C rgb 130
  expect rx.CSC_ENABLE == 1
  expect rx.CSC_A1 == 0x72C   # BT.709
  expect screen.max_error <= 2
