# The demonstration: legacy and adaptive UEs share a cell whose pattern follows their traffic.
#
# SIB1 broadcasts configuration 0, which has the most uplink and is all that the legacy UEs know of. Downloads
# pull the cell towards configuration 5, and uploads pull it back.
cells:
  - bandwidth_mhz: 10
    tdd: {config: 0}
    eimta: {dl_reference: 5, period_ms: 10, pattern: auto}
ues:
  - count: 2                  # legacy, with a light steady load
    release: 8
    channel: {snr_db: 25}
    traffic: {dl: {mbps: 1}, ul: {mbps: 0.5}}
  - release: 12               # downloads
    traffic: {dl: {files_per_s: 3, file_kb: 500}, ul: none}
  - release: 12               # uploads
    traffic: {dl: none, ul: {files_per_s: 3, file_kb: 250}}
