# Every CEA and VESA mode up to 150 MHz over HDMI or DVI, the encodings by turns.
# The picture returns exactly, but for the rounding of YCbCr 4:4:4 to 8 bits.
name: ad9380
matrix:
  mode:
    - {format: 480i, vic: 6, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 480i-wide, vic: 7, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 480p, vic: 2, src.encoding: rgb, pins: 0, error: 0}
    - {format: 480p-wide, vic: 3, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 480p60, vic: 2, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 576i, vic: 21, src.encoding: rgb, pins: 0, error: 0}
    - {format: 576i-wide, vic: 22, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 576p, vic: 17, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 576p-wide, vic: 18, src.encoding: rgb, pins: 0, error: 0}
    - {format: 720p50, vic: 19, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 720p59.94, vic: 4, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 720p60, vic: 4, src.encoding: rgb, pins: 0, error: 0}
    - {format: 1080i50, vic: 20, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 1080i59.94, vic: 5, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 1080i60, vic: 5, src.encoding: rgb, pins: 0, error: 0}
    - {format: 1080p23.98, vic: 32, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 1080p24, vic: 32, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 1080p25, vic: 33, src.encoding: rgb, pins: 0, error: 0}
    - {format: 1080p29.97, vic: 34, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 1080p30, vic: 34, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 1080p50, vic: 31, src.encoding: rgb, pins: 0, error: 0}
    - {format: 1080p59.94, vic: 16, src.encoding: ycbcr422, screen.encoding: ycbcr422_12, pins: 3, error: 0}
    - {format: 1080p60, vic: 16, src.encoding: ycbcr444, screen.encoding: ycbcr444, pins: 0, error: 1}
    - {format: 640x480p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 640x480p72, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 640x480p75, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 640x480p85, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 800x600p56, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 800x600p60, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 800x600p72, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 800x600p75, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 800x600p85, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 848x480p60, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1024x768p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1024x768p70, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1024x768p75, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1024x768p85, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1024x768i87, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1152x864p75, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x768p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x768p60-rb, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x768p75, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x768p85, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x800p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x800p60-rb, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x800p75, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x800p85, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x960p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x960p85, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1280x1024p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1280x1024p75, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1360x768p60, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1366x768p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1366x768p60-rb, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1400x1050p60, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1400x1050p60-rb, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1440x900p60, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1440x900p60-rb, vic: 0, src.link: dvi, pins: 0, error: 0}
    - {format: 1440x900p75, vic: 0, src.link: hdmi, pins: 0, error: 0}
    - {format: 1600x900p60, vic: 0, src.link: hdmi, pins: 0, error: 0}
parts:
  src:    {type: hdmi_source, format: $format, pattern: rp219}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: rp219, align: 0}
connect:
  - src.out -> rx.tmds
  - rx.pixels -> screen.in
steps: |
  write rx.OUTPUT_MODE $pins
  wait until screen.frames >= 1 within 200ms
  expect rx 0x2F 0x67
  expect rx.AVI_VIC == $vic
  expect screen.max_error <= $error
