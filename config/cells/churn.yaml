# UEs that come and go, some without a goodbye, and one that comes after 10,000 such visits.
# Run it with --phy model --seconds 36.5.
cells: [{bandwidth_mhz: 10}]
ues:
  - &visitor
    count: 48
    presence: {stay_ms: 40, absence_ms: 20, random: true}
    channel: {snr_db: 15}
    traffic: {dl: {mbps: 0.1}, ul: {mbps: 0.05}}
  - {<<: *visitor, count: 8, presence: {stay_ms: 40, absence_ms: 20, random: true, goodbye: false}}
  - {presence: {start_ms: 36000}, traffic: {dl: {mbps: 0.1}, ul: {mbps: 0.1}}}
