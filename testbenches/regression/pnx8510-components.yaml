# Every component recipe: the time from one vertical sync to the next, and each output's peak on white,
# which monitor sense reads in steps of 9.6 mV. The outputs are open, so they have twice their voltage.
name: pnx8510-components
matrix:
  recipe:
    - {recipe: pal-rgb,    cam.format: 625i,       field: 19999us, white: 0x0E}
    - {recipe: pal-yuv,    cam.format: 625i,       field: 19999us, white: 0x04}
    - {recipe: ntsc-rgb,   cam.format: 525i,       field: 16682us, white: 0x0E}
    - {recipe: ntsc-yuv,   cam.format: 525i,       field: 16682us, white: 0x04}
    - {recipe: 720p50,     cam.format: 720p50,     field: 19999us, white: 0x02}
    - {recipe: 720p59.94,  cam.format: 720p59.94,  field: 16682us, white: 0x02}
    - {recipe: 720p60,     cam.format: 720p60,     field: 16666us, white: 0x02}
    - {recipe: 1080i50,    cam.format: 1080i50,    field: 19999us, white: 0x02}
    - {recipe: 1080i59.94, cam.format: 1080i59.94, field: 16682us, white: 0x02}
    - {recipe: 1080i60,    cam.format: 1080i60,    field: 16666us, white: 0x02}
parts:
  cam: {type: video_source, pattern: white}
  enc: {type: pnx8510}
connect:
  - cam.y -> enc.dv1
  - cam.c -> enc.dv2
steps: |
  load enc $recipe
  wait 41ms
  write enc.MSM 1
  wait until enc.vsync_out == 0 within 1ms
  wait until enc.vsync_out == 1 within 21ms
  wait $field
  expect enc.vsync_out == 0
  wait until enc.vsync_out == 1 within 2us
  write enc.MSMT 204                   # 0.98 V if loaded
  expect enc 0x1B $white mask 0x0E
  write enc.MSMT 213                   # 1.02 V
  expect enc 0x1B 0x00 mask 0x0E
