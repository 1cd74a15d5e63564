# Two codewords in the flexible subframes, where the neighbour is quiet, and diversity in the fixed ones.
cells:
  - bandwidth_mhz: 5
    ports: 2
    tdd: {config: 1}
    eimta: {dl_reference: 2}
neighbours:
  - {pattern: 1, enb_to_ue_db: 20}
extensions: {second_set_transmission_mode: 3, second_set_modulation: qam64}
ues:
  - &ue
    transmission_mode: 2
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
