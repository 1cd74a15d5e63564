# Under SIB1 configuration 0, a DAI in place of the UL index shrinks the HARQ-ACK codebook on the PUSCH.
cells:
  - bandwidth_mhz: 5
    tdd: {config: 0}
    eimta: {dl_reference: 5}
extensions: {ul_dai_in_config0: true}
ues:
  - &ue
    traffic: {dl: {mbps: 3}, ul: {mbps: 0.5}}
  - {<<: *ue, extensions: false}
  - {release: 8, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.2}}}
