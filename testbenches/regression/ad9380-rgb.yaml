# Every CEA and VESA raster up to 150 MHz as analog RGB: the picture returns within 1 code.
name: ad9380-rgb
matrix:
  mode:
    - {format: 480i, pixels: 858, vco: 0, left: 119, top: 18, width: 720, rows: 240}
    - {format: 480p, pixels: 858, vco: 0, left: 122, top: 36, width: 720, rows: 480}
    - {format: 576i, pixels: 864, vco: 0, left: 132, top: 22, width: 720, rows: 288}
    - {format: 576p, pixels: 864, vco: 0, left: 132, top: 44, width: 720, rows: 576}
    - {format: 720p50, pixels: 1980, vco: 2, left: 260, top: 25, width: 1280, rows: 720}
    - {format: 720p59.94, pixels: 1650, vco: 2, left: 260, top: 25, width: 1280, rows: 720}
    - {format: 720p60, pixels: 1650, vco: 2, left: 260, top: 25, width: 1280, rows: 720}
    - {format: 1080i50, pixels: 2640, vco: 2, left: 192, top: 20, width: 1920, rows: 540}
    - {format: 1080i59.94, pixels: 2200, vco: 2, left: 192, top: 20, width: 1920, rows: 540}
    - {format: 1080i60, pixels: 2200, vco: 2, left: 192, top: 20, width: 1920, rows: 540}
    - {format: 1080p23.98, pixels: 2750, vco: 2, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p24, pixels: 2750, vco: 2, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p25, pixels: 2640, vco: 2, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p29.97, pixels: 2200, vco: 2, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p30, pixels: 2200, vco: 2, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p50, pixels: 2640, vco: 3, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p59.94, pixels: 2200, vco: 3, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 1080p60, pixels: 2200, vco: 3, left: 192, top: 41, width: 1920, rows: 1080}
    - {format: 640x480p60, pixels: 800, vco: 0, left: 144, top: 35, width: 640, rows: 480}
    - {format: 640x480p72, pixels: 832, vco: 1, left: 168, top: 31, width: 640, rows: 480}
    - {format: 640x480p75, pixels: 840, vco: 1, left: 184, top: 19, width: 640, rows: 480}
    - {format: 640x480p85, pixels: 832, vco: 1, left: 136, top: 28, width: 640, rows: 480}
    - {format: 800x600p56, pixels: 1024, vco: 1, left: 200, top: 24, width: 800, rows: 600}
    - {format: 800x600p60, pixels: 1056, vco: 1, left: 216, top: 27, width: 800, rows: 600}
    - {format: 800x600p72, pixels: 1040, vco: 1, left: 184, top: 29, width: 800, rows: 600}
    - {format: 800x600p75, pixels: 1056, vco: 1, left: 240, top: 24, width: 800, rows: 600}
    - {format: 800x600p85, pixels: 1048, vco: 1, left: 216, top: 30, width: 800, rows: 600}
    - {format: 848x480p60, pixels: 1088, vco: 1, left: 224, top: 31, width: 848, rows: 480}
    - {format: 1024x768p60, pixels: 1344, vco: 2, left: 296, top: 35, width: 1024, rows: 768}
    - {format: 1024x768p70, pixels: 1328, vco: 2, left: 280, top: 35, width: 1024, rows: 768}
    - {format: 1024x768p75, pixels: 1312, vco: 2, left: 272, top: 31, width: 1024, rows: 768}
    - {format: 1024x768p85, pixels: 1376, vco: 2, left: 304, top: 39, width: 1024, rows: 768}
    - {format: 1024x768i87, pixels: 1264, vco: 1, left: 232, top: 24, width: 1024, rows: 384}
    - {format: 1152x864p75, pixels: 1600, vco: 2, left: 384, top: 35, width: 1152, rows: 864}
    - {format: 1280x768p60, pixels: 1664, vco: 2, left: 320, top: 27, width: 1280, rows: 768}
    - {format: 1280x768p60-rb, pixels: 1440, vco: 2, left: 112, top: 19, width: 1280, rows: 768}
    - {format: 1280x768p75, pixels: 1696, vco: 2, left: 336, top: 34, width: 1280, rows: 768}
    - {format: 1280x768p85, pixels: 1712, vco: 2, left: 352, top: 38, width: 1280, rows: 768}
    - {format: 1280x800p60, pixels: 1680, vco: 2, left: 328, top: 28, width: 1280, rows: 800}
    - {format: 1280x800p60-rb, pixels: 1440, vco: 2, left: 112, top: 20, width: 1280, rows: 800}
    - {format: 1280x800p75, pixels: 1696, vco: 2, left: 336, top: 35, width: 1280, rows: 800}
    - {format: 1280x800p85, pixels: 1712, vco: 3, left: 352, top: 40, width: 1280, rows: 800}
    - {format: 1280x960p60, pixels: 1800, vco: 2, left: 424, top: 39, width: 1280, rows: 960}
    - {format: 1280x960p85, pixels: 1728, vco: 3, left: 384, top: 50, width: 1280, rows: 960}
    - {format: 1280x1024p60, pixels: 1688, vco: 2, left: 360, top: 41, width: 1280, rows: 1024}
    - {format: 1280x1024p75, pixels: 1688, vco: 3, left: 392, top: 41, width: 1280, rows: 1024}
    - {format: 1360x768p60, pixels: 1792, vco: 2, left: 368, top: 24, width: 1360, rows: 768}
    - {format: 1366x768p60, pixels: 1792, vco: 2, left: 356, top: 27, width: 1366, rows: 768}
    - {format: 1366x768p60-rb, pixels: 1500, vco: 2, left: 120, top: 31, width: 1366, rows: 768}
    - {format: 1400x1050p60, pixels: 1864, vco: 3, left: 376, top: 36, width: 1400, rows: 1050}
    - {format: 1400x1050p60-rb, pixels: 1560, vco: 2, left: 112, top: 27, width: 1400, rows: 1050}
    - {format: 1440x900p60, pixels: 1904, vco: 2, left: 384, top: 31, width: 1440, rows: 900}
    - {format: 1440x900p60-rb, pixels: 1600, vco: 2, left: 112, top: 23, width: 1440, rows: 900}
    - {format: 1440x900p75, pixels: 1936, vco: 3, left: 400, top: 39, width: 1440, rows: 900}
parts:
  src:    {type: vga_source, format: $format, pattern: rp219}
  rx:     {type: ad9380}
  screen: {type: video_analyzer, reference_pattern: rp219, align: 0}
connect:
  - src.r -> rx.r0
  - src.g -> rx.g0
  - src.b -> rx.b0
  - src.hsync -> rx.hsync0
  - src.vsync -> rx.vsync0
  - rx.pixels -> screen.in
steps: |
  write rx 0x05 0x66 0x66 0x66   # gains
  write rx.PHASE 20
  write rx.HS_DELAY $left
  write rx.VS_DELAY $top
  write rx.LINE_WIDTH $width
  write rx.SCREEN_HEIGHT $rows
  write rx.INTERLACE_OFFSET 1
  write rx.CHARGE_PUMP 5
  write rx.VCO_RANGE $vco
  write rx.PLL_DIV $pixels
  wait until screen.frames >= 2 within 300ms
  expect screen.width == $width
  expect screen.max_error <= 1
