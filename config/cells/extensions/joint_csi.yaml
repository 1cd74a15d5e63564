# One format 3 report tells of both CSI subframe sets.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 1}
    eimta: {dl_reference: 2}
neighbours:
  - {pattern: 2, enb_to_enb_db: 15, enb_to_ue_db: 10}
extensions: {joint_csi: centred}
ues:
  - &ue
    ack_mode: format3
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
