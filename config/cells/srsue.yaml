# A cell and core for srsUE over ZeroMQ; docs/interop.md has the UE's side. It needs CAP_NET_ADMIN for its TUN
# device. The keys are a published test set: use your own on the air.
cells:
  - earfcn: 3350
    bandwidth_mhz: 5
radio: {driver: zmq}
core:
  subscribers:
    - {imsi: "001010123456789", k: 465b5ce8b199b49faa5f0a2ee238a6bc, opc: cd63cb71954a9f4e48a5994e37a02baf}
