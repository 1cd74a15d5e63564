# The cell of tools/soak: every extension at once, with churn, fading, a neighbour and lost DCIs.
# It is as narrow as its PUCCH allows, so that hours of it are cheap.
x-carrier: &carrier
  bandwidth_mhz: 3
  ports: 2
  tdd: {config: 1}
  eimta: {dl_reference: 2}
x-ue: &ue
  channel: {model: epa, snr_db: 18, doppler_hz: 10}
  loss: {dci: 0.03, eimta_dci: 0.1}
  presence: {stay_ms: 1500, absence_ms: 2500, random: true}
  traffic: {dl: {files_per_s: 3, file_kb: 15}, ul: {files_per_s: 3, file_kb: 4}}

cells:
  - <<: *carrier
    srs: on
    epdcch: {sets: [{prbs: [0, 14]}, {prbs: [0, 14]}]}
  - {<<: *carrier, tdd: {config: 0}}
  - {<<: *carrier, tdd: {config: 2}, eimta: off}
neighbours:
  - {pattern: [1, 2], random: true, enb_to_enb_db: 8, enb_to_ue_db: 5, dl_load: 0.5}
mac: {max_ues: 4}
extensions:
  flexible_ack_resources: stacked
  ul_dai_in_config0: true
  idle_ul_dai: tpc
  second_set_transmission_mode: 3
  second_set_modulation: qam16
  uci_on_pusch: first_set
  second_set_aperiodic_csi: boosted
  joint_csi: centred
  wide_format3: single_code
  pattern_ack: format3
  epdcch_tie_break: listen_to_both
  epdcch_stacking: all_sets_shared_once
  pusch_codebook: split
  ack_windows: virtual
  phich_overlay: true
  overlay_mapping: signalled
  overlay_boost_db: 3
ues:
  - {<<: *ue, carriers: [0, 1, 2], ack_mode: format3, transmission_mode: 3}
  - {<<: *ue, carriers: [0, 1], ack_mode: multiplexing, cross_carrier: true}
  - <<: *ue
    control: epdcch
    presence: {stay_ms: 1500, absence_ms: 2500, random: true, goodbye: false}
  - {<<: *ue, extensions: false, drx: on}
  - <<: *ue
    release: 8
    channel: {model: eva, snr_db: 8, doppler_hz: 70}
    dl_sps: on
    ul_sps: on
