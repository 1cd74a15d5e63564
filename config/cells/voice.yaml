# Calls on semi-persistent scheduling and DRX, beside a stream whose rate is guaranteed against a download.
cells:
  - bandwidth_mhz: 5
ues:
  - count: 4
    drx: {cycle_ms: 40}
    dl_sps: {interval_ms: 20, bytes: 64}
    ul_sps: {interval_ms: 20, bytes: 64}
    traffic:
      priority: 2
      group: 1
      dl: &call {mbps: 0.016, packet_bytes: 40}
      ul: *call
  - traffic:
      - {dl: full}
      - {dl: {mbps: 2}, priority: 4, guaranteed_kbps: 2200, group: 2}
