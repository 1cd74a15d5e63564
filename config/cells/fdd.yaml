# A 10 MHz FDD cell in band 7.
cells:
  - earfcn: 3350
    bandwidth_mhz: 10
ues:
  - count: 2
    traffic: {dl: full, ul: full}
