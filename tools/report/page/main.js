// The page as a whole: its heading, the UE that it follows, and the refreshing of a live one.

const BANDWIDTHS_MHZ = {6: 1.4, 15: 3, 25: 5, 50: 10, 75: 15, 100: 20};
const REFRESH_MS = 1000;

function carrierText(cell) {
  const duplex = cell.config === FDD ? 'FDD' : `TDD configuration ${cell.config}`;
  const adaptive = cell.dl_reference === null ? '' : `, adaptive up to ${cell.dl_reference}`;
  return `${BANDWIDTHS_MHZ[cell.prbs]} MHz ${duplex}${adaptive}`;
}

function tile(id, title, value, unit, note, tone = '') {
  return html(
    'div',
    {class: 'tile', id},
    html('span', {}, title),
    html('b', {class: tone}, value, html('small', {}, unit)),
    html('span', {}, note),
  );
}

function tilesOf({data, ues}) {
  const {axis} = data.ues;
  const rate = (way, title) => {
    const {mbps, bler} = totalsOf(
      ues.map(ue => ue[way]),
      axis.end - axis.start,
    );
    return tile(`tile-${way}`, title, mbps.toFixed(2), 'Mb/s', `BLER ${percent(bler)}`);
  };
  const seen = sum(ues.map(ue => ue.merged ?? 1));
  const faults = data.violations + data.corrupt_blocks;
  return [
    rate('dl', 'Downlink'),
    rate('ul', 'Uplink'),
    tile('tile-ues', 'UEs', whole(ues.filter(ue => ue.connected).length), 'connected', `${whole(seen)} seen`),
    tile(
      'tile-time',
      'Air time',
      timeText(data.duration_ms),
      '',
      counted(data.patterns.changes, 'pattern change'),
    ),
    tile(
      'tile-timing',
      'Processing time',
      ...microsText(data.timing.p50).split(' '),
      `median; p99 ${microsText(data.timing.p99)}`,
    ),
    data.violations === null
      ? tile(
          'tile-checks',
          'Late subframes',
          whole(data.late_subframes),
          '',
          data.corrupt_blocks === null
            ? `${percent(data.late_subframes / Math.max(1, data.duration_ms))} of all`
            : counted(data.corrupt_blocks, 'corrupt block'),
          data.late_subframes + faults > 0 ? 'bad' : 'good',
        )
      : tile(
          'tile-checks',
          'Auditor',
          whole(data.violations),
          data.violations === 1 ? 'violation' : 'violations',
          counted(data.corrupt_blocks, 'corrupt block'),
          faults > 0 ? 'bad' : 'good',
        ),
  ];
}

class Page {
  constructor(data) {
    this.followedKey = null;
    this.paused = false;
    this.grid = new Grid(this);
    this.load(data);
    addEventListener('resize', () => this.draw());
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
    if (!data.live || location.protocol === 'file:') return;
    byId('live').hidden = false;
    byId('pause').onclick = () => this.setPaused(!this.paused);
    byId('span').onchange = () => this.setPaused(false);
    this.setStatus('Live', 'good');
    setTimeout(() => this.refresh(), REFRESH_MS);
  }

  load(data) {
    this.data = data;
    this.ues = readUes(data.ues);
    this.byRnti = new Map(this.ues.map(ue => [ue.rnti, ue]));
    this.grid.load(data);
    this.draw();
  }

  get followed() {
    return this.ues.find(ue => ue.key === this.followedKey);
  }

  /** Or no longer, if it is followed now. */
  follow(ue) {
    this.followedKey = ue === this.followed ? null : ue.key;
    this.grid.selected = null;
    this.draw();
  }

  colourOf(rnti) {
    return this.byRnti.get(rnti)?.colour ?? UE_COLOURS[rnti % UE_COLOURS.length];
  }

  nameOf(rnti) {
    const plain = `RNTI ${rnti}`;
    const name = this.byRnti.get(rnti)?.name ?? plain;
    return name === plain ? plain : `${name} (${plain})`;
  }

  setStatus(text, tone = '') {
    Object.assign(byId('status'), {textContent: `● ${text}`, className: tone});
  }

  setPaused(paused) {
    this.paused = paused;
    byId('pause').textContent = paused ? 'Resume' : 'Pause';
    this.setStatus(...(paused ? ['Paused'] : ['Live', 'good']));
  }

  /** It goes on asking after the cell has stopped, and so picks up the next run on the same port. */
  async refresh() {
    if (!this.paused && !document.hidden) {
      const data = await fetch(`data.json?span=${byId('span').value}`)
        .then(response => response.json())
        .catch(() => null);
      if (!this.paused) this.setStatus(...(data ? ['Live', 'good'] : ['No answer', 'bad']));
      if (!this.paused && data) this.load(data);
    }
    setTimeout(() => this.refresh(), REFRESH_MS);
  }

  draw() {
    const {data} = this;
    document.title = `${data.name} · ebb`;
    byId('name').textContent = data.name;
    const how =
      data.command === 'run'
        ? 'From ebb run'
        : data.has_samples
          ? 'Simulated on samples'
          : 'Simulated on the PHY model';
    byId('about').textContent = `${data.carriers.map(carrierText).join(' + ')} · ${how}`;
    byId('notice').hidden = data.dropped_events === 0;
    byId('notice').textContent =
      `The host was too busy to keep ${counted(data.dropped_events, 'event')}: the charts may have gaps.`;
    byId('tiles').replaceChildren(...tilesOf(this));
    drawUeLegend(this);
    drawUeTable(this);
    this.timeline = new Timeline(this);
    this.timeline.draw();
    this.grid.draw();
    drawPucch(this);
    drawConstellation(this);
    drawTiming(this);
  }
}

const page = new Page(JSON.parse(byId('data').textContent));
