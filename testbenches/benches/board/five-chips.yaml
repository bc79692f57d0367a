# All five chips on one board, brought up by the example drivers. scripts/demo runs it.
name: five-chips
parts:
  source:    {type: hdmi_source, format: 576i, encoding: ycbcr422, tone: "1kHz,440Hz"}
  edid:      {type: 24c02, bus: 1}
  rx:        {type: ad9380}
  d1:        {type: code_inserter, format: 625i}
  tx:        {type: tw6872}
  sdi:       {type: sdi_analyzer, reference_pattern: scene}
  enc:       {type: pnx8510}
  coax:      {type: cable, bandwidth: 20MHz, noise: 1mV}
  dec:       {type: tw2960}
  composite: {type: video_analyzer, reference_pattern: scene, reference_size: 720x576, margin: 24}
  adc:       {type: isl98002, address: 0x4D}
  component: {type: video_analyzer, encoding: ycbcr444, reference_pattern: scene, margin: 24}
  sound:     {type: audio_analyzer, slots: 4, bits: 16}
connect:
  - source.out -> rx.tmds
  - rx.pixels -> d1.in

  - d1.out -> tx.vd
  - rx.i2s -> tx.i2s
  - tx.sdo -> sdi.in

  - d1.out -> enc.dv1
  - rx.i2s -> enc.i2s1

  - enc.vout1 -> coax.in
  - coax.out -> dec.vin1a
  - dec.vd1 -> composite.in
  - enc.aout_l1 -> dec.ain1
  - enc.aout_r1 -> dec.ain2
  - dec.record -> sound.in

  - enc.vout2 -> adc.r
  - enc.vout3 -> adc.g
  - enc.vout3 -> adc.sog
  - enc.vout4 -> adc.b
  - adc.pixels -> component.in
steps: |
  exec ad9380_driver 0 0x4C ycbcr422
  exec tw6872_driver 0 0x68 625i -a
  exec pnx8510_driver 0 0x66 pal-yuv audio
  exec tw2960_driver 0 0x28 auto
  load dec audio
  exec isl98002_driver 0 0x4D 576i
  wait 500ms

  expect sdi.format == 625i
  expect sdi.edh_errors == 0
  expect sdi.audio_five_frame_samples == 9600
  expect dec.STDNOW_1 == PAL
  expect dec.MONO_1 == 0
  expect composite.format == 960x576i50
  expect component.format == 576i
  expect sound.frequency_hz == 1000 +- 1
  expect sound.right_frequency_hz == 440 +- 1
