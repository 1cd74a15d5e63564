# A plain 20 MHz TDD cell in band 38, with four UEs under full load in both directions.
cells:
  - pci: 1
    earfcn: 38000
    bandwidth_mhz: 20
    tdd: {config: 1, special_subframe: 7}
ues:
  - count: 4
    channel: {model: awgn, snr_db: 30}
    traffic: {dl: full, ul: full}
