// The grid's events, joined into HARQ chains: grant, data, acknowledgement, and so for each retransmission.

const CHANNELS = ['control', 'pdsch', 'pusch', 'pucch', 'dci', 'phich'];
const SHARED_RNTIS = {0xffff: 'System information', 0xfffe: 'Paging', 0xfff0: 'Pattern (eIMTA)'};
const LAST_RA_RNTI = 60;

const sharedName = rnti => SHARED_RNTIS[rnti] ?? (rnti <= LAST_RA_RNTI ? 'Random access response' : null);
const subframeText = tti => `${Math.floor(tti / 10) % 1024}.${tti % 10}`;

/** A function from the parts of a key to the events that have it. */
function indexBy(events, keyOf) {
  const groups = new Map();
  for (const event of events) {
    const key = keyOf(event).join();
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(event);
  }
  return (...key) => groups.get(key.join()) ?? [];
}

/**
 * The events by channel. Each gets `chains`, those that it is part of. A chain is the transmissions of one
 * block, each {grant, data, answer, verdict}. A grant or an answer that is not in the grid is undefined.
 */
function readEvents(data) {
  const events = Object.fromEntries(
    CHANNELS.map(channel => [
      channel,
      records(data.grid[channel]).map(event => ({...event, channel, chains: []})),
    ]),
  );
  // A UE sends on one resource; what is heard on its others is weaker.
  const heard = indexBy(
    [...events.pucch].sort((a, b) => b.snr_db - a.snr_db),
    pucch => [pucch.tti, pucch.rnti],
  );
  events.pucch = events.pucch.filter(pucch => heard(pucch.tti, pucch.rnti)[0] === pucch);
  const dcis = indexBy(events.dci, dci => [dci.tti, dci.cc, dci.rnti]);
  const puschs = indexBy(events.pusch, pusch => [pusch.tti, pusch.rnti]);
  const phichs = indexBy(events.phich, phich => [phich.pusch_tti, phich.pusch_cc, phich.rnti]);

  const downlink = pdsch => ({
    data: pdsch,
    grant: dcis(pdsch.tti, pdsch.control_cc, pdsch.rnti).find(
      dci => dci.cce === pdsch.cce && dci.set === pdsch.set,
    ),
    answer:
      puschs(pdsch.ack_tti, pdsch.rnti).find(pusch => pusch.ack_bits > 0 && pusch.detected) ??
      heard(pdsch.ack_tti, pdsch.rnti)[0],
  });
  const uplink = pusch => {
    const grants = dcis(pusch.grant_tti, pusch.control_cc, pusch.rnti).filter(dci => dci.format === '0');
    const answer = phichs(pusch.tti, pusch.cc, pusch.rnti)[0];
    // An ACK for a block that failed has the UE keep it until a grant asks for it (TS 36.321 §5.4.2.2).
    const verdict = answer && (!answer.ack ? 'NACK' : pusch.crc ? 'ACK' : 'hold');
    return {data: pusch, grant: grants.find(dci => dci.chains.length === 0) ?? grants[0], answer, verdict};
  };
  const chains = [
    ...joinChains(
      events.pusch.filter(pusch => pusch.bits > 0),
      uplink,
    ),
    ...joinChains(
      events.pdsch.filter(pdsch => pdsch.harq !== null),
      downlink,
    ),
  ];
  for (const chain of chains) if (chain[0].data.channel === 'pdsch') judgeDownlink(chain, data);
  return {...events, chains};
}

function joinChains(blocks, transmissionOf) {
  const chains = [];
  const latest = new Map();
  for (const block of blocks) {
    const process = [block.rnti, block.cc, block.harq].join();
    if (block.retx === 0 || !latest.has(process)) {
      if (latest.has(process)) latest.get(process).superseded = true;
      latest.set(process, []);
      chains.push(latest.get(process));
    }
    const chain = latest.get(process);
    const transmission = transmissionOf(block);
    chain.push(transmission);
    for (const event of [transmission.grant, block, transmission.answer]) event?.chains.push(chain);
  }
  return chains;
}

/** One answer may stand for many blocks, so what it meant for this one is told by what the MAC did next. */
function judgeDownlink(chain, data) {
  const SETTLED_MS = 50;
  for (const transmission of chain.slice(0, -1)) transmission.verdict = 'NACK';
  const last = chain.at(-1);
  const ended = chain.superseded || last.data.ack_tti + SETTLED_MS < data.grid.end;
  if (ended && last.answer && last.data.retx + 1 < data.max_dl_transmissions) last.verdict = 'ACK';
}

/** A chain as [{event, text, tone}], in order. */
function stepsOf(chain) {
  return chain.flatMap(({grant, data, answer, verdict}) => {
    const failed = data.channel === 'pusch' && !data.crc;
    const steps = [
      {event: grant, text: 'grant'},
      {
        event: data,
        text: `${data.retx > 0 ? `retransmission ${data.retx}` : 'data'}${failed ? ', failed' : ''}`,
        tone: failed ? 'bad' : '',
      },
      {event: answer, text: verdict ?? 'answer', tone: {ACK: 'good', NACK: 'bad'}[verdict]},
    ];
    return steps.filter(step => step.event);
  });
}

function channelText(event) {
  if (event.channel === 'dci') return `DCI ${event.format}`;
  if (event.channel === 'control') return 'PRACH';
  return event.channel === 'pucch' ? `PUCCH ${event.format}` : event.channel.toUpperCase();
}

/** The lines of a tooltip, after the first. */
function detailsOf(event) {
  const size = () => (event.bits > 0 ? counted(event.bits, 'bit') : 'CSI alone');
  const block = () => [
    `${counted(sum(event.prbs.filter((_, i) => i % 2)), 'PRB')}, ${MODULATIONS[event.order]}, ${size()}`,
    ...(event.harq === null || event.bits === 0
      ? []
      : [
          `HARQ process ${event.harq}, ${event.retx > 0 ? `retransmission ${event.retx}` : 'first transmission'}`,
        ]),
  ];
  switch (event.channel) {
    case 'dci':
      return [
        event.set === null ? `PDCCH, CCE ${event.cce}` : `EPDCCH set ${event.set}, ECCE ${event.cce}`,
        `Aggregation level ${event.level}`,
      ];
    case 'pdsch':
      return [
        ...block(),
        ...(event.ack_tti === null ? [] : [`To be answered in ${subframeText(event.ack_tti)}`]),
      ];
    case 'pusch':
      return [
        ...block(),
        !event.detected
          ? 'Not heard'
          : `SNR ${event.snr_db} dB${event.bits === 0 ? '' : event.crc ? ', decoded' : ', CRC failed'}`,
        ...(event.ack_bits > 0 ? [`With ${counted(event.ack_bits, 'HARQ-ACK bit')}`] : []),
      ];
    case 'pucch':
      return [`Resource ${event.resource} in PRB pair ${event.pair}, SNR ${event.snr_db} dB`];
    case 'phich':
      return [
        `${event.ack ? 'ACK' : 'NACK'} for the PUSCH of ${subframeText(event.pusch_tti)}`,
        `Group ${event.group}, sequence ${event.sequence}`,
      ];
    default:
      return [`${counted(event.preambles, 'preamble')} heard`];
  }
}
