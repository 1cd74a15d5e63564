// The UEs: their totals, their table and their legend.

const DIRECTIONS = ['dl', 'ul'];

function totalsOf(flows, ms) {
  const total = column => sum(flows.map(flow => sum(flow[column])));
  const blocks = total('blocks');
  return {
    mbps: ms > 0 ? (total('bytes') * 8e-3) / ms : 0,
    blocks,
    bler: blocks > 0 ? Math.min(1, total('failures') / blocks) : 0,
  };
}

/** The file's UEs and subscribers in order, then the others: each with a name, a colour and its totals. */
function readUes({axis, list}) {
  const place = ue => (ue.merged ? 3e6 : (ue.index ?? 1e6 + (ue.subscriber ?? 1e6)));
  return [...list]
    .sort((a, b) => place(a) - place(b))
    .map((ue, position) => ({
      ...ue,
      position,
      key: ue.merged
        ? 'merged'
        : ue.index !== null
          ? `UE ${ue.index}`
          : ue.subscriber !== null
            ? `Subscriber ${ue.subscriber}`
            : `RNTI ${ue.rnti}`,
      get name() {
        return ue.merged ? counted(ue.merged, 'earlier UE') : this.key;
      },
      colour: UE_COLOURS[position % UE_COLOURS.length],
      totals: Object.fromEntries(DIRECTIONS.map(way => [way, totalsOf([ue[way]], axis.end - axis.start)])),
    }));
}

const UE_COLUMNS = [
  {title: 'UE', value: ue => ue.position},
  {title: 'RNTI', value: ue => ue.rnti},
  {title: 'CQI', value: ue => ue.cqi},
  {title: 'Rank', value: ue => ue.rank},
  ...DIRECTIONS.flatMap(way => [
    {
      title: `${way.toUpperCase()} Mb/s`,
      value: ue => ue.totals[way].mbps,
      text: mbps => mbps.toFixed(2),
      bar: `var(--${way})`,
    },
    {
      title: `${way.toUpperCase()} BLER`,
      value: ue => ue.totals[way].bler,
      text: percent,
      bar: 'var(--bad)',
      fullBar: 0.2,
    },
    {title: `${way.toUpperCase()} MCS`, value: ue => ue[`${way}_mcs`]},
  ]),
  {title: 'UL SNR', value: ue => ue.snr_db, text: db => `${db.toFixed(1)} dB`},
];
const ueOrder = {column: UE_COLUMNS[0], sign: 1};

function ueCells(ue, column, most) {
  if (column === UE_COLUMNS[0]) {
    const gone = ue.connected === false ? html('span', {class: 'gone'}, ' gone') : '';
    return html('td', {}, swatch(ue.colour), ue.name, gone);
  }
  const value = column.value(ue) ?? null;
  const cell = html('td', {}, value === null ? '–' : (column.text ?? String)(value));
  if (!column.bar) return cell;
  const bar = html('div', {style: `width: ${(100 * value) / most}%; background: ${column.bar}`});
  return [cell, html('td', {class: column.fullBar ? 'bar narrow' : 'bar'}, bar)];
}

function drawUeTable(page) {
  if (page.ues.length === 0) return byId('ues').replaceChildren(emptyNote('No UE has connected.'));
  const sortBy = column => {
    ueOrder.sign = column === ueOrder.column ? -ueOrder.sign : column.bar ? -1 : 1;
    ueOrder.column = column;
    drawUeTable(page);
  };
  const heads = UE_COLUMNS.map(column => [
    html(
      'th',
      {},
      html(
        'button',
        {'onclick': () => sortBy(column), 'aria-pressed': column === ueOrder.column},
        column.title,
      ),
    ),
    column.bar ? html('th') : [],
  ]);
  const most = UE_COLUMNS.map(
    column => column.bar && (largest([column.fullBar ?? 0, ...page.ues.map(column.value)]) || 1),
  );
  const key = ue => ueOrder.column.value(ue) ?? -Infinity;
  const rows = [...page.ues]
    .sort((a, b) => ueOrder.sign * (key(a) - key(b)))
    .map(ue =>
      html(
        'tr',
        {class: ue === page.followed ? 'selected' : '', onclick: () => page.follow(ue)},
        UE_COLUMNS.map((column, i) => ueCells(ue, column, most[i])),
      ),
    );
  byId('ues').replaceChildren(
    html('table', {}, html('thead', {}, html('tr', {}, heads)), html('tbody', {}, rows)),
  );
}

function drawUeLegend(page) {
  const entry = ue =>
    html(
      'button',
      {'onclick': () => page.follow(ue), 'aria-pressed': ue === page.followed},
      swatch(ue.colour),
      ue.name,
    );
  const named = page.ues.length <= UE_COLOURS.length ? page.ues : page.followed ? [page.followed] : [];
  const all = page.followed ? [html('button', {onclick: () => page.follow(page.followed)}, 'Show all')] : [];
  byId('ue-legend').replaceChildren(...named.map(entry), ...all);
}
