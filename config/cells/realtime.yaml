# The real-time benchmark of docs/radio.md: `ebb run` on the loopback radio, with full load in both directions.
cells:
  - bandwidth_mhz: 10
    tdd: {config: 1}
radio: {driver: loopback}
ues:
  - rx_antennas: 1
    channel: {snr_db: 35}
    traffic: {dl: full, ul: full}
