// The resource grid: what it shows, and what the pointer and the keys do to that.

class Grid {
  constructor(page) {
    this.page = page;
    this.canvas = byId('grid');
    this.left = 56;
    this.view = {from: 0, span: 40};
    this.selected = null;
    this.listen();
  }

  /** A live page opens on the latest subframes, and a report on a retransmission. */
  load(data) {
    const {letters} = data.patterns;
    this.subframes = records(data.grid.subframes).map(subframe => ({
      ...subframe,
      kind: letters[subframe.config][subframe.tti % 10],
    }));
    const subframesAt = indexBy(this.subframes, subframe => [subframe.tti, subframe.cc]);
    this.events = readEvents(data);
    this.all = CHANNELS.flatMap(channel => this.events[channel]);
    Object.assign(this, layOutLanes(data.carriers));
    layOutEvents(this.events, data.carriers, this.lanes, (tti, cc) => subframesAt(tti, cc)[0]);
    this.selected = null;
    this.setView(data.grid.end - this.view.span, this.view.span);
    if (!data.live) this.reveal(this.showpiece());
  }

  /** The largest block whose chain is whole and short, with a retransmission if there is one. */
  showpiece() {
    const merit = chain => {
      const whole =
        chain[0].data.retx === 0 &&
        chain.every(transmission => transmission.answer) &&
        chain.at(-1).verdict === 'ACK';
      return (whole ? 4e6 : 0) + (chain.length === 2 ? 2e6 : chain.length > 2 ? 1e6 : 0) + chain[0].data.bits;
    };
    return this.events.chains.reduce(
      (best, chain) => (!best || merit(chain) >= merit(best) ? chain : best),
      null,
    );
  }

  reveal(chain) {
    if (!chain) return;
    const ttis = stepsOf(chain).map(step => step.event.tti);
    const [first, end] = [Math.min(...ttis), Math.max(...ttis) + 1];
    const span = Math.max(Math.min(this.view.span, 80), end - first + 6);
    this.selected = chain[0].data;
    this.setView(Math.round((first + end - span) / 2), span);
  }

  setView(from, span) {
    const {first, end} = this.page.data.grid;
    span = clamp(span, 4, Math.max(40, end - first));
    this.view = {from: clamp(from, first, end - span), span};
  }

  x(tti) {
    return this.left + ((tti - this.view.from) / this.view.span) * (this.width - this.left);
  }

  ttiAt(x) {
    return this.view.from + ((x - this.left) / (this.width - this.left)) * this.view.span;
  }

  /** The nearest within a few pixels, as a PUCCH is small. */
  eventAt({offsetX: x, offsetY: y}) {
    let [nearest, least] = [null, 4];
    const tti = this.ttiAt(x);
    for (const event of this.all) {
      if (x < this.left || Math.abs(event.tti - tti) > 2) continue;
      for (const [from, to, top, bottom] of event.boxes) {
        const distance = Math.max(0, this.x(from) - x, x - this.x(to), top - y, y - bottom);
        if (distance <= least) [nearest, least] = [event, distance];
      }
    }
    return nearest;
  }

  /** A PUSCH may also answer downlink blocks, but is selected for its own. */
  selectedChains() {
    const chains = this.selected?.chains ?? [];
    const own = chains.filter(chain => chain.some(transmission => transmission.data === this.selected));
    return own.length > 0 ? own : chains;
  }

  retransmitted() {
    const {followed} = this.page;
    const chains = this.events.chains.filter(
      chain => chain.length > 1 && (!followed || chain[0].data.rnti === followed.rnti),
    );
    return chains.sort((a, b) => a[0].data.tti - b[0].data.tti);
  }

  /** Does what the user asks, on data that then stands still. */
  act(change) {
    this.page.setPaused(true);
    change();
    this.draw();
  }

  zoom(factor, anchor = this.view.from + this.view.span / 2) {
    this.act(() => this.setView(anchor - (anchor - this.view.from) * factor, this.view.span * factor));
  }

  pan(subframes) {
    this.act(() => this.setView(this.view.from + subframes, this.view.span));
  }

  goTo(tti) {
    this.pan(tti - this.view.span / 2 - this.view.from);
  }

  nextRetransmission() {
    const chains = this.retransmitted();
    const current = chains.indexOf(this.selectedChains()[0]);
    const next = current >= 0 ? chains[current + 1] : chains.find(chain => chain[0].data.tti >= this.view.from);
    this.act(() => this.reveal(next ?? chains[0]));
  }

  hover(pointer) {
    const event = this.eventAt(pointer);
    this.canvas.style.cursor = event ? 'pointer' : '';
    if (!event) return hideTooltip();
    const whose =
      event.channel === 'control' ? '' : ` · ${sharedName(event.rnti) ?? this.page.nameOf(event.rnti)}`;
    showTooltip(pointer, [
      `${channelText(event)}${whose}`,
      `SFN ${subframeText(event.tti)}, tti ${event.tti}`,
      ...detailsOf(event),
    ]);
  }

  listen() {
    let drag = null;
    const keys = {
      '+': () => this.zoom(0.5),
      '-': () => this.zoom(2),
      'ArrowLeft': () => this.pan(-this.view.span / 4),
      'ArrowRight': () => this.pan(this.view.span / 4),
      'Escape': () => this.act(() => (this.selected = null)),
    };
    fill(
      this.canvas,
      {
        onpointerdown: pointer => {
          if (pointer.button !== 0) return;
          drag = {x: pointer.offsetX, tti: this.ttiAt(pointer.offsetX), moved: false};
          this.canvas.setPointerCapture(pointer.pointerId);
          this.page.setPaused(true);
        },
        onpointermove: pointer => {
          if (!drag) return this.hover(pointer);
          drag.moved ||= Math.abs(pointer.offsetX - drag.x) > 3;
          if (!drag.moved) return;
          hideTooltip();
          this.pan(drag.tti - this.ttiAt(pointer.offsetX));
        },
        onpointerup: pointer => {
          if (drag && !drag.moved) this.act(() => (this.selected = this.eventAt(pointer)));
        },
        onlostpointercapture: () => (drag = null),
        onpointerleave: hideTooltip,
        ondblclick: pointer => this.zoom(0.5, this.ttiAt(pointer.offsetX)),
        onwheel: wheel => {
          const sideways = Math.abs(wheel.deltaX) > Math.abs(wheel.deltaY);
          if (!sideways && !wheel.ctrlKey && !wheel.metaKey) return;
          wheel.preventDefault();
          if (sideways) this.pan(this.ttiAt(wheel.deltaX) - this.ttiAt(0));
          else this.zoom(2 ** clamp(wheel.deltaY / 100, -0.5, 0.5), this.ttiAt(wheel.offsetX));
        },
        onkeydown: key => {
          if (!keys[key.key] || key.ctrlKey || key.metaKey || key.altKey) return;
          key.preventDefault();
          keys[key.key]();
        },
      },
      [],
    );
    byId('zoom-in').onclick = keys['+'];
    byId('zoom-out').onclick = keys['-'];
    byId('next-retransmission').onclick = () => this.nextRetransmission();
  }

  drawChain(chain) {
    const {rnti, harq, channel} = chain[0].data;
    const steps = stepsOf(chain).map(({event, text, tone}, i) => [
      i > 0 ? '→' : '',
      html(
        'button',
        {class: tone ?? '', onclick: () => this.goTo(event.tti + 0.5)},
        `${subframeText(event.tti)} ${channelText(event)}: ${text}`,
      ),
    ]);
    const title = `${this.page.nameOf(rnti)}, ${channel === 'pdsch' ? 'downlink' : 'uplink'} process ${harq}`;
    return html('div', {class: 'chain'}, html('b', {}, title), steps);
  }

  drawLegend() {
    const marked = (kind, text) => html('span', {}, html('i', {class: `swatch ${kind}`}), text);
    const faint = (name, share) => `color-mix(in srgb, var(--${name}) ${share}%, transparent)`;
    byId('grid-legend').replaceChildren(
      legendEntry(`linear-gradient(90deg, ${UE_COLOURS[0]} 50%, ${UE_COLOURS[1]} 50%)`, 'a colour for each UE'),
      marked('hatched', 'retransmission'),
      marked('failed', 'CRC failed'),
      legendEntry('var(--muted)', 'common'),
      legendEntry(faint('special', 60), 'control and PRACH'),
      legendEntry('var(--good)', 'ACK or preamble'),
      legendEntry('var(--bad)', 'NACK'),
    );
  }

  draw() {
    this.width = this.canvas.clientWidth;
    new GridPainter(this).paint();
    this.drawLegend();
    byId('chains').replaceChildren(...this.selectedChains().map(chain => this.drawChain(chain)));
    byId('next-retransmission').disabled = this.retransmitted().length === 0;
    this.page.timeline.markWindow(this.view.from, this.view.from + this.view.span);
  }
}
