# Colour bars in every standard, on each kind of output bus. The probe is in the cyan bar.
matrix:
  signal:
    - {standard: ntsc,     preset: ntsc,   code: 0, set7: 1, nt50: 0, status: 0x68, format: 960x480i59.94, cb: 156, cr: 44}
    - {standard: ntsc-j,   preset: ntsc-j, code: 0, set7: 0, nt50: 0, status: 0x68, format: 960x480i59.94, cb: 156, cr: 44}
    - {standard: pal,      preset: pal,    code: 1, set7: 0, nt50: 0, status: 0x69, format: 960x576i50,    cb: 156, cr: 44}
    - {standard: secam,    preset: auto,   code: 2, set7: 0, nt50: 0, status: 0x4B, format: 960x576i50,    cb: 128, cr: 128}
    - {standard: ntsc-443, preset: auto,   code: 3, set7: 1, nt50: 0, status: 0x68, format: 960x480i59.94, cb: 156, cr: 44}
    - {standard: pal-m,    preset: auto,   code: 4, set7: 1, nt50: 0, status: 0x68, format: 960x480i59.94, cb: 156, cr: 44}
    - {standard: pal-cn,   preset: auto,   code: 5, set7: 0, nt50: 0, status: 0x69, format: 960x576i50,    cb: 156, cr: 44}
    - {standard: pal-60,   preset: auto,   code: 6, set7: 0, nt50: 0, status: 0x68, format: 960x480i59.94, cb: 156, cr: 44}
    - {standard: ntsc-50,  preset: auto,   code: 7, set7: 0, nt50: 1, status: 0x69, format: 960x576i50,    cb: 156, cr: 44}
  bus:
    - {recipe: auto, channels: 1, extra: interrupts}
    - {recipe: mux2, channels: 2, extra: tape}
    - {recipe: mux4, channels: 4, extra: plain}
parts:
  cam: {type: composite_source, standard: "${standard}", pattern: bars}
  dec: {type: tw2960}
  rx:  {type: video_analyzer, probe_x: 302, probe_y: 200}
connect:
  - cam.out -> dec.vin1a
  - dec.vd1 -> rx.in
steps: |
  load dec $preset
  write dec.SET7 $set7
  write dec.NT50_1 $nt50
  load dec $recipe
  load dec $extra
  wait 170ms
  expect dec 0x00 $status mask 0xEB
  expect dec.STDNOW_1 == $code
  expect rx.channels == $channels
  expect rx.format == $format
  expect rx.code_errors == 0
  expect rx.luma == 131 +- 2
  expect rx.cb == $cb +- 2
  expect rx.cr == $cr +- 2
