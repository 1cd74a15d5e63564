# Two EPDCCH sets that a UE cannot tell apart, where the eNB listens on the PUCCH resources of both.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 2}
    epdcch:
      sets:
        - {prbs: [0, 1, 23, 24]}
        - {prbs: [0, 1, 23, 24]}
extensions: {epdcch_tie_break: listen_to_both}
ues:
  - &ue
    count: 3
    control: epdcch
    traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.1}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
