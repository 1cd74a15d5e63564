# The full-load benchmark of docs/performance.md: an adaptive 2×2 cell with 32 backlogged UEs.
cells:
  - ports: 2
    rx_antennas: 2
    tdd: {config: 0}
    eimta: {dl_reference: 2}
    pdsch: {p_b: 1}
ues:
  - count: 32
    transmission_mode: 3
    channel: {snr_db: 25}
    traffic: {dl: full, ul: full}
