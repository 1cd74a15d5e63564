# Three carriers with two codewords make 24 HARQ-ACK bits, which two PRBs of format 3 carry unbundled.
cells:
  - {bandwidth_mhz: 5, ports: 2, tdd: {config: 2}}
  - {bandwidth_mhz: 5, ports: 2, tdd: {config: 2}}
  - {bandwidth_mhz: 5, ports: 2, tdd: {config: 2}}
extensions: {wide_format3: alternating}
ues:
  - &ue
    carriers: [0, 1, 2]
    ack_mode: format3
    transmission_mode: 3
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
