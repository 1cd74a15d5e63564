// Where the grid's events lie. A box is [from, to, top, bottom]: across in subframes, and down in pixels.

/** By carrier, its lanes as {top, height}. In TDD `dl` and `ul` are the same. */
function layOutLanes(carriers) {
  let top = 0;
  const lane = (height, gap = 3) => {
    top += height + gap;
    return {top: top - height - gap, height};
  };
  const lanes = carriers.map(cell => {
    const panels = carriers.length + (cell.config === FDD ? 1 : 0);
    const height = clamp(4 * cell.prbs, 120, panels > 1 ? 200 : 300);
    if (carriers.length > 1) lane(18, 0);
    const upper = {letters: lane(16), dci: lane(36), phich: lane(10), dl: lane(height)};
    return {...upper, ul: cell.config === FDD ? lane(height) : upper.dl};
  });
  return {lanes, height: top + 18};
}

/** `runs` is the start and the count of each run of PRBs, in turn. PRB 0 is at the bottom. */
function prbBoxes(cell, lane, runs, from, to) {
  const y = prb => lane.top + lane.height * (1 - prb / cell.prbs);
  return range(runs.length / 2).map(i => [from, to, y(runs[2 * i] + runs[2 * i + 1]), y(runs[2 * i])]);
}

/** The share of a subframe that its control region takes (TS 36.211 Table 6.7-1). */
const controlShare = (cell, subframe) => (subframe.cfi + (cell.prbs <= 10 ? 1 : 0)) / cell.symbols;

/** Gives each event its `boxes`. */
function layOutEvents(events, carriers, lanes, subframeAt) {
  const shareOf = (event, fellows) => [0, 1].map(end => (fellows.indexOf(event) + end) / fellows.length);

  for (const pdsch of events.pdsch) {
    const [cell, {tti, cc}] = [carriers[pdsch.cc], pdsch];
    const subframe = subframeAt(tti, cc);
    const from = tti + (subframe ? controlShare(cell, subframe) : 0);
    const to = tti + (subframe?.kind === 'S' ? cell.dwpts / cell.symbols : 1);
    const hop = pdsch.hopped_prbs ? Math.min(to, tti + 0.5) : to;
    pdsch.boxes = [
      ...prbBoxes(cell, lanes[cc].dl, pdsch.prbs, from, hop),
      ...prbBoxes(cell, lanes[cc].dl, pdsch.hopped_prbs ?? [], hop, to),
    ];
  }
  for (const pusch of events.pusch)
    pusch.boxes = prbBoxes(carriers[pusch.cc], lanes[pusch.cc].ul, pusch.prbs, pusch.tti, pusch.tti + 1);

  for (const control of events.control) {
    const [cell, {tti, cc}] = [carriers[control.cc], control];
    const from = subframeAt(tti, cc)?.kind === 'S' ? tti + 1 - cell.uppts / cell.symbols : tti;
    control.boxes = prbBoxes(cell, lanes[cc].ul, control.prach, from, tti + 1);
    control.listened = prbBoxes(cell, lanes[cc].ul, control.pucch, tti, tti + 1);
  }

  // UEs share a PRB by code, and are drawn side by side. A pair hops between the band's edges (TS 36.211 §5.4.3).
  const inPair = indexBy(events.pucch, pucch => [pucch.tti, pucch.pair]);
  for (const pucch of events.pucch) {
    const [cell, {tti, cc, pair}] = [carriers[pucch.cc], pucch];
    pucch.boxes = [0, 1].flatMap(slot => {
      const prb = (pair + slot) % 2 === 0 ? pair >> 1 : cell.prbs - 1 - (pair >> 1);
      return prbBoxes(
        cell,
        lanes[cc].ul,
        [prb, 1],
        ...shareOf(pucch, inPair(tti, pair)).map(share => tti + (slot + share) / 2),
      );
    });
  }

  // The PDCCH and each EPDCCH set have a column, with CCE 0 at the bottom.
  const cces = carriers.map((_, cc) =>
    largest(events.dci.filter(dci => dci.cc === cc).map(dci => dci.cce + dci.level)),
  );
  for (const dci of events.dci) {
    const {top, height} = lanes[dci.cc].dci;
    const columns = 1 + carriers[dci.cc].epdcch.length;
    const column = dci.set === null ? 0 : 1 + dci.set;
    const middle = top + 1.5 + (height - 3) * (1 - (dci.cce + dci.level / 2) / cces[dci.cc]);
    const half = Math.max(1.5, ((height - 3) * dci.level) / cces[dci.cc] / 2);
    dci.boxes = [[dci.tti + column / columns, dci.tti + (column + 1) / columns, middle - half, middle + half]];
  }

  const inSubframe = indexBy(events.phich, phich => [phich.tti, phich.cc]);
  for (const phich of events.phich) {
    const {top, height} = lanes[phich.cc].phich;
    phich.boxes = [
      [
        ...shareOf(phich, inSubframe(phich.tti, phich.cc)).map(share => phich.tti + share),
        top + 2,
        top + height - 2,
      ],
    ];
  }
}
