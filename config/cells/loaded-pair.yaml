# Two carriers like that of loaded.yaml, which all 32 UEs aggregate in both directions.
cells:
  - &carrier
    ports: 2
    rx_antennas: 2
    tdd: {config: 0}
    eimta: {dl_reference: 2}
    pdsch: {p_b: 1}
  - *carrier
ues:
  - count: 32
    carriers: [0, 1]
    transmission_mode: 3
    channel: {snr_db: 25}
    traffic: {dl: full, ul: full}
