# A UE that misses the eIMTA DCI says so. Or try `resource`, `format2` or `cqi`.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2}
extensions: {pattern_ack: format3}
ues:
  - &ue
    ack_mode: format3
    loss: {eimta_dci: 0.1}
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
