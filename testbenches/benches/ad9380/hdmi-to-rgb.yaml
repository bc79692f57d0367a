# A display's HDMI input: the source reads the EDID and authenticates, and the converter turns its YCbCr into RGB.
name: hdmi-to-rgb
parts:
  src:    {type: hdmi_source, format: edid, encoding: ycbcr444, audio_channels: 6, hdcp: on}
  edid:   {type: 24c02}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: scene, png: screen.png}
  sound:  {type: audio_analyzer}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> screen.in
  - rx.spdif -> sound.in
steps: |
  load rx hdmi
  wait until rx.NEW_DATA != 0 within 50ms
  expect rx.AVI_ENCODING == 2      # YCbCr 4:4:4
  expect rx.AVI_COLORIMETRY == 2   # BT.709
  load rx csc-hdtv-to-rgb

  wait until rx.ENCRYPTED == 1 within 150ms
  wait 40ms
  expect rx 0x2F 0x6F
  expect screen.format == 1080p60
  expect screen.psnr > 48
  expect sound.rate_hz == 48000
  expect sound.parity_errors == 0
