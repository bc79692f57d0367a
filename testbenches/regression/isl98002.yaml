# Every CEA and VESA raster as RGB with separate syncs: the picture returns within 1 code.
name: isl98002
matrix:
  mode:
    - {format: 480i, pixels: 858, width: 720, height: 480}
    - {format: 480p, pixels: 858, width: 720, height: 480}
    - {format: 576i, pixels: 864, width: 720, height: 576}
    - {format: 576p, pixels: 864, width: 720, height: 576}
    - {format: 720p50, pixels: 1980, width: 1280, height: 720}
    - {format: 720p59.94, pixels: 1650, width: 1280, height: 720}
    - {format: 720p60, pixels: 1650, width: 1280, height: 720}
    - {format: 1080i50, pixels: 2640, width: 1920, height: 1080}
    - {format: 1080i59.94, pixels: 2200, width: 1920, height: 1080}
    - {format: 1080i60, pixels: 2200, width: 1920, height: 1080}
    - {format: 1080p23.98, pixels: 2750, width: 1920, height: 1080}
    - {format: 1080p24, pixels: 2750, width: 1920, height: 1080}
    - {format: 1080p25, pixels: 2640, width: 1920, height: 1080}
    - {format: 1080p29.97, pixels: 2200, width: 1920, height: 1080}
    - {format: 1080p30, pixels: 2200, width: 1920, height: 1080}
    - {format: 1080p50, pixels: 2640, width: 1920, height: 1080}
    - {format: 1080p59.94, pixels: 2200, width: 1920, height: 1080}
    - {format: 1080p60, pixels: 2200, width: 1920, height: 1080}
    - {format: 640x480p60, pixels: 800, width: 640, height: 480}
    - {format: 640x480p72, pixels: 832, width: 640, height: 480}
    - {format: 640x480p75, pixels: 840, width: 640, height: 480}
    - {format: 640x480p85, pixels: 832, width: 640, height: 480}
    - {format: 800x600p56, pixels: 1024, width: 800, height: 600}
    - {format: 800x600p60, pixels: 1056, width: 800, height: 600}
    - {format: 800x600p72, pixels: 1040, width: 800, height: 600}
    - {format: 800x600p75, pixels: 1056, width: 800, height: 600}
    - {format: 800x600p85, pixels: 1048, width: 800, height: 600}
    - {format: 848x480p60, pixels: 1088, width: 848, height: 480}
    - {format: 1024x768p60, pixels: 1344, width: 1024, height: 768}
    - {format: 1024x768p70, pixels: 1328, width: 1024, height: 768}
    - {format: 1024x768p75, pixels: 1312, width: 1024, height: 768}
    - {format: 1024x768p85, pixels: 1376, width: 1024, height: 768}
    - {format: 1024x768i87, pixels: 1264, width: 1024, height: 768}
    - {format: 1152x864p75, pixels: 1600, width: 1152, height: 864}
    - {format: 1280x768p60, pixels: 1664, width: 1280, height: 768}
    - {format: 1280x768p60-rb, pixels: 1440, width: 1280, height: 768}
    - {format: 1280x768p75, pixels: 1696, width: 1280, height: 768}
    - {format: 1280x768p85, pixels: 1712, width: 1280, height: 768}
    - {format: 1280x800p60, pixels: 1680, width: 1280, height: 800}
    - {format: 1280x800p60-rb, pixels: 1440, width: 1280, height: 800}
    - {format: 1280x800p75, pixels: 1696, width: 1280, height: 800}
    - {format: 1280x800p85, pixels: 1712, width: 1280, height: 800}
    - {format: 1280x960p60, pixels: 1800, width: 1280, height: 960}
    - {format: 1280x960p85, pixels: 1728, width: 1280, height: 960}
    - {format: 1280x1024p60, pixels: 1688, width: 1280, height: 1024}
    - {format: 1280x1024p75, pixels: 1688, width: 1280, height: 1024}
    - {format: 1280x1024p85, pixels: 1728, width: 1280, height: 1024}
    - {format: 1360x768p60, pixels: 1792, width: 1360, height: 768}
    - {format: 1366x768p60, pixels: 1792, width: 1366, height: 768}
    - {format: 1366x768p60-rb, pixels: 1500, width: 1366, height: 768}
    - {format: 1400x1050p60, pixels: 1864, width: 1400, height: 1050}
    - {format: 1400x1050p60-rb, pixels: 1560, width: 1400, height: 1050}
    - {format: 1400x1050p75, pixels: 1896, width: 1400, height: 1050}
    - {format: 1440x900p60, pixels: 1904, width: 1440, height: 900}
    - {format: 1440x900p60-rb, pixels: 1600, width: 1440, height: 900}
    - {format: 1440x900p75, pixels: 1936, width: 1440, height: 900}
    - {format: 1440x900p85, pixels: 1952, width: 1440, height: 900}
    - {format: 1600x900p60, pixels: 1800, width: 1600, height: 900}
    - {format: 1600x1200p60, pixels: 2160, width: 1600, height: 1200}
parts:
  src:    {type: vga_source, format: $format, pattern: rp219}
  afe:    {type: isl98002}
  screen: {type: video_analyzer, format: $format, reference_pattern: rp219, align: 0}
connect:
  - src.r -> afe.r
  - src.g -> afe.g
  - src.b -> afe.b
  - src.hsync -> afe.hsync
  - src.vsync -> afe.vsync
  - afe.pixels -> screen.in
steps: |
  write afe.PEAKING 0
  write afe.LOCK_EDGE leading
  write afe.HSOUT_LOCK_EDGE leading
  write afe.PHASE 32
  write afe.HTOTAL $pixels
  wait until afe.PLL_LOCKED == 1 within 30ms
  wait until screen.frames >= 1 within 300ms
  expect screen.width == $width
  expect screen.height == $height
  expect screen.max_error <= 1
