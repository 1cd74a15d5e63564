# Two EPDCCH sets that share PRBs, whose PUCCH resources step by all their ECCEs, each counted once.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 2}
    epdcch:
      sets:
        - {prbs: [0, 1, 23, 24]}
        - {prbs: [1, 2]}
extensions: {epdcch_stacking: all_sets_shared_once}
ues:
  - &ue
    count: 3
    control: epdcch
    traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.1}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
