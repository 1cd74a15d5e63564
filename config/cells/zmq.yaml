# An adaptive cell for `ebb run`, and two UEs for `ebb ue`, as separate processes joined by ZeroMQ.
cells:
  - bandwidth_mhz: 5
    eimta: on
radio: {driver: zmq}
ues:
  - {release: 12, traffic: {dl: full, ul: {mbps: 0.5}}}
  - {release: 8, traffic: {dl: {mbps: 1}, ul: {mbps: 0.5}}}
