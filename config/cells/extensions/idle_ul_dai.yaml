# The DAI of a grant that has no HARQ-ACK to count carries two more TPC bits. Or try `zero`.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2}
extensions: {idle_ul_dai: tpc}
ues:
  - &ue
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
