# The second cell of tools/soak: more UEs and traffic than it can carry, on links so bad that it keeps losing them.
# It has the extensions' other methods, which exclude those of extensions.yaml.
x-ue: &ue
  channel: {model: etu, snr_db: 2, doppler_hz: 30}
  loss: {dci: 0.15, eimta_dci: 0.3, dl_block: 0.1, ul_block: 0.1}
  presence: {stay_ms: 2000, absence_ms: 1500, random: true, goodbye: false}
  traffic: {dl: full, ul: full}

cells:
  - bandwidth_mhz: 3
    tdd: {config: 0}
    eimta: {dl_reference: 2, period_ms: 20, pattern: [0, 2, 6, 1]}
    epdcch: {sets: [{prbs: [0, 14]}, {prbs: [0, 14]}]}
  - {bandwidth_mhz: 1.4, tdd: {config: 1}}
mac: {max_ues: 5, link_timeout_ms: 100, time_alignment_ms: 500, max_dl_transmissions: 3}
extensions:
  flexible_ack_resources: explicit
  uci_on_pusch: fixed_subframes
  second_set_aperiodic_csi: dropped
  pattern_ack: resource
  epdcch_tie_break: avoid
  ack_windows: remapped
ues:
  - {<<: *ue, carriers: [0, 1], ack_mode: multiplexing}
  - {<<: *ue, carriers: [0, 1], ack_mode: format3, half_duplex: true}
  - {<<: *ue, control: epdcch, channel: {model: epa, snr_db: -3, doppler_hz: 2}}
  - {<<: *ue, extensions: false, dl_sps: {bytes: 16}, ul_sps: {bytes: 16}}
  - {<<: *ue, release: 8, ack_mode: bundling, drx: on}
  - {<<: *ue, release: 8, presence: {wait_for_page: true, stay_ms: 300, absence_ms: 500, random: true}}
