# The secondary's window outlasts the uplink grant, and the UL DAI counts only the part before it.
cells:
  - {bandwidth_mhz: 5, ports: 2, tdd: {config: 1}}
  - {bandwidth_mhz: 5, ports: 2, tdd: {config: 2}}
extensions: {pusch_codebook: split}
ues:
  - &ue
    carriers: [0, 1]
    ack_mode: format3
    transmission_mode: 3
    traffic: {dl: {mbps: 4}, ul: full}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
