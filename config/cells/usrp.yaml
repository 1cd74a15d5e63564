# An adaptive cell on a USRP B200 or B210. This file makes `ebb run` transmit: use cables and attenuators, a
# shielded box, or a frequency that you are licensed for.
cells:
  - earfcn: 38000
    bandwidth_mhz: 10
    tdd: {config: 1}
    eimta: {dl_reference: 2}
radio: {driver: uhd, args: "type=b200", tx_gain_db: 60, rx_gain_db: 40}
ues:                          # what `ebb ue` is, on a second radio
  - traffic: {dl: full, ul: {mbps: 2}}
