# The secondary's PUSCHs are due their acknowledgement in subframes 0 and 5, where the primary has no PHICH.
cells:
  - {bandwidth_mhz: 5, tdd: {config: 1}}
  - {bandwidth_mhz: 5, tdd: {config: 0}}
extensions: {phich_overlay: true, overlay_boost_db: 3}
ues:
  - &ue
    carriers: [0, 1]
    cross_carrier: true
    traffic: {dl: none, ul: full}
    loss: {ul_block: 0.1}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
