# The PUCCH resources of the flexible subframes follow the legacy ones without a gap. Or try `explicit`.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2}
extensions: {flexible_ack_resources: stacked}
ues:
  - &ue
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
