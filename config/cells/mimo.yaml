# Peak downlink rate: two ports, two codewords and 256QAM in configuration 2.
cells:
  - ports: 2
    rx_antennas: 2
    tdd: {config: 2}
    pdsch: {p_b: 1}
ues:
  - transmission_mode: 3
    dl_qam256: true
    channel: {snr_db: 40}
    traffic: {dl: full, ul: none}
