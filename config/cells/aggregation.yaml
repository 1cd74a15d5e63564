# Two TDD carriers in different bands, with different configurations.
cells:
  - {earfcn: 38000, bandwidth_mhz: 10, tdd: {config: 1}}
  - {earfcn: 39150, bandwidth_mhz: 10, tdd: {config: 2}, pci: 2}
ues:
  - {carriers: [0, 1], ack_mode: format3, traffic: {dl: full, ul: full}}
  - {carriers: [0, 1], ack_mode: multiplexing, cross_carrier: true}
  - {release: 8, traffic: {dl: {mbps: 1}, ul: {mbps: 0.5}}}
