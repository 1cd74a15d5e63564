# Sixteen UEs on fading channels, sounded so that each gets the PRBs where it is strongest.
x-vehicle: &vehicle
  count: 8
  channel: {model: eva, snr_db: 15, doppler_hz: 5}
  traffic: {dl: full, ul: full}

cells:
  - bandwidth_mhz: 10
    rx_antennas: 2
    srs: on
ues:
  - *vehicle
  - <<: *vehicle
    release: 8
    ack_mode: bundling
