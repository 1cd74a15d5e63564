# 256 UEs on equal channels, each with a full buffer both ways. Run it with --phy model.
mac: {max_ues: 256}
cells:
  - rx_antennas: 2
ues:
  - count: 256
    channel: {model: eva, snr_db: 15}
    traffic: {dl: full, ul: full}
