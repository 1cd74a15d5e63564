# An adaptive cell beside one that keeps configuration 2, so that their directions clash in subframes 3 and 8.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2, second_set_power_db: 6}
neighbours:
  - {pattern: 2, enb_to_enb_db: 15, enb_to_ue_db: 10}
ues:
  - count: 2
    channel: {snr_db: 25}
    traffic: {dl: {mbps: 2}, ul: {mbps: 1}}
