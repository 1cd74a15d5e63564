# Control information keeps off the PUSCHs that a neighbour's downlink falls on.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2}
neighbours:
  - {pattern: 2, enb_to_enb_db: 15, enb_to_ue_db: 10}
extensions: {uci_on_pusch: first_set, second_set_aperiodic_csi: boosted}
ues:
  - &ue
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
