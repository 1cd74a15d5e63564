# Channel selection over windows of two and four subframes, balanced to three each. Or try `remapped`.
cells:
  - {bandwidth_mhz: 5, tdd: {config: 1}}
  - {bandwidth_mhz: 5, tdd: {config: 2}}
extensions: {ack_windows: virtual}
ues:
  - &ue
    carriers: [0, 1]
    ack_mode: multiplexing
    loss: {dl_block: 0.1}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
