# Four cameras with unrelated clocks and standards on one 144 MHz bus. The report shows each picture.
name: four-cameras
parts:
  door:    {type: composite_source, standard: pal, ppm: 40}
  yard:    {type: composite_source, standard: ntsc-j, pattern: bars, ppm: -75}
  tape:    {type: composite_source, standard: pal-60, pattern: grid, jitter: 400ns, head_switch: 4us}
  console: {type: composite_source, standard: ntsc-j, pattern: rp219, interlaced: false}
  dec:     {type: tw2960}
  rx:      {type: video_analyzer}
connect:
  - door.out -> dec.vin1a
  - yard.out -> dec.vin2a
  - tape.out -> dec.vin3a
  - console.out -> dec.vin4a
  - dec.vd1 -> rx.in
steps: |
  load dec mux4
  wait 200ms
  expect rx.channels == 4
  expect rx.ch1_format == 960x576i50
  expect rx.ch2_format == 960x480i59.94
  expect dec.STDNOW_3 == PAL-60
  expect dec.VCR_3 == 1
  expect rx.ch4_format == 960x240p60.05
  expect rx.ch4_id == 3
  expect rx.code_errors == 0
