# The cell that ebb.service runs. An upgrade keeps your changes.
#
# As shipped it does not transmit: the loopback radio joins it to one software UE inside the process. To use a
# USRP, read /usr/share/doc/ebb/docs/lab.md, and start from /usr/share/ebb/cells/usrp.yaml.
#
# `ebb check /etc/ebb/cell.yaml` validates it, and `ebb settings` lists its keys.
cells:
  - bandwidth_mhz: 5
    eimta: on
radio: {driver: loopback}
ues:
  - traffic: {dl: {mbps: 1}, ul: {mbps: 0.5}}
