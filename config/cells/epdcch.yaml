# Many UEs with small packets, half of them scheduled on two EPDCCH sets that overlap.
cells:
  - bandwidth_mhz: 10
    epdcch:
      sets:
        - {prbs: [10, 11, 38, 39], type: distributed, scrambling_id: 7}
        - {prbs: [10, 11], type: localized, scrambling_id: 7}
ues:
  - count: 8
    control: epdcch
    traffic: &chatter {dl: {mbps: 0.1, packet_bytes: 60}, ul: {mbps: 0.05, packet_bytes: 60}}
  - count: 8
    traffic: *chatter
