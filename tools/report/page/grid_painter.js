// Paints one view of the resource grid.

class GridPainter {
  constructor(grid) {
    this.grid = grid;
    this.colours = theme();
    this.context = canvasContext(grid.canvas, grid.canvas.clientWidth, grid.height);
    this.pixelsPerSubframe = grid.x(1) - grid.x(0);
  }

  rectangle([from, to, top, bottom]) {
    const gap = this.pixelsPerSubframe > 8 ? 1 : 0;
    const x = this.grid.x(from);
    return [x, top, Math.max(0.5, this.grid.x(to) - x - gap), bottom - top - (bottom - top > 5 ? 0.5 : 0)];
  }

  paintBoxes(boxes, style, alpha = 1) {
    Object.assign(this.context, {fillStyle: style, globalAlpha: alpha});
    for (const box of boxes) this.context.fillRect(...this.rectangle(box));
    this.context.globalAlpha = 1;
  }

  outline(boxes, strokeStyle) {
    Object.assign(this.context, {strokeStyle, lineWidth: Math.min(1.5, this.pixelsPerSubframe / 4)});
    for (const box of boxes) this.context.strokeRect(...this.rectangle(box));
  }

  text(text, x, y, textAlign, fillStyle = this.colours.muted) {
    Object.assign(this.context, {textAlign, fillStyle, textBaseline: 'middle'});
    this.context.fillText(text, x, y);
  }

  hatching() {
    const tile = html('canvas', {width: 6, height: 6});
    const context = Object.assign(tile.getContext('2d'), {fillStyle: '#000000a0'});
    for (const i of range(6)) context.fillRect(i, 5 - i, 1, 1);
    return this.context.createPattern(tile, 'repeat');
  }

  paintLaneNames() {
    const {carriers} = this.grid.page.data;
    const x = this.grid.left - 6;
    this.grid.lanes.forEach((lanes, cc) => {
      const middle = lane => lane.top + lane.height / 2;
      if (carriers.length > 1)
        this.text(`Carrier ${cc}`, this.grid.left, lanes.letters.top - 8, 'left', this.colours.ink);
      this.text('DCI', x, middle(lanes.dci), 'right');
      this.text('PHICH', x, middle(lanes.phich), 'right');
      for (const lane of new Set([lanes.dl, lanes.ul])) {
        this.text(String(carriers[cc].prbs - 1), x, lane.top + 8, 'right');
        this.text(
          lanes.dl === lanes.ul ? 'PRB' : lane === lanes.dl ? 'DL PRB' : 'UL PRB',
          x,
          middle(lane),
          'right',
        );
        this.text('0', x, lane.top + lane.height - 5, 'right');
      }
    });
  }

  paintSubframe(subframe) {
    const {tti, cc, kind, config} = subframe;
    const [cell, lanes, {dl, ul, special, ink}] = [
      this.grid.page.data.carriers[cc],
      this.grid.lanes[cc],
      this.colours,
    ];
    const across = (lane, from = 0, to = 1) => [tti + from, tti + to, lane.top, lane.top + lane.height];
    const colour = config === FDD ? special : {D: dl, S: special, U: ul}[kind];
    this.paintBoxes([across(lanes.letters)], colour);
    if (this.pixelsPerSubframe > 12) {
      const text =
        config === FDD ? String(tti % 10) : this.pixelsPerSubframe > 40 ? `${kind} ${tti % 10}` : kind;
      this.text(
        text,
        this.grid.x(tti + 0.5),
        lanes.letters.top + 8.5,
        'center',
        colour === special ? ink : kind === 'D' ? '#fff' : '#18212f',
      );
    }
    if (kind !== 'U') {
      this.paintBoxes(
        [
          across(lanes.dci),
          across(lanes.phich),
          across(lanes.dl, 0, kind === 'S' ? cell.dwpts / cell.symbols : 1),
        ],
        dl,
        0.07,
      );
      this.paintBoxes([across(lanes.dl, 0, controlShare(cell, subframe))], special, 0.4);
    }
    if (kind !== 'D' || config === FDD)
      this.paintBoxes([across(lanes.ul, kind === 'S' ? 1 - cell.uppts / cell.symbols : 0)], ul, 0.11);
  }

  paintEvent(event, alpha) {
    const {good, bad, muted, special} = this.colours;
    if (event.channel === 'control') {
      this.paintBoxes(event.listened, special, 0.6);
      return this.paintBoxes(event.boxes, event.preambles > 0 ? good : muted, event.preambles > 0 ? 0.8 : 0.25);
    }
    const own = sharedName(event.rnti) ? muted : this.grid.page.colourOf(event.rnti);
    if (event.channel === 'dci' && event.set !== null) {
      const cell = this.grid.page.data.carriers[event.cc];
      const runs = cell.epdcch[event.set].flatMap(prb => [prb, 1]);
      this.paintBoxes(prbBoxes(cell, this.grid.lanes[event.cc].dl, runs, event.tti, event.tti + 1), special);
    }
    this.paintBoxes(event.boxes, event.channel === 'phich' ? (event.ack ? good : bad) : own, alpha);
    if (event.retx > 0) this.paintBoxes(event.boxes, this.hatch, alpha);
    if (event.channel === 'pusch' && event.bits > 0 && !event.crc) this.outline(event.boxes, bad);
  }

  centre(event) {
    const [from, to, top, bottom] = event.boxes.reduce((best, box) =>
      box[3] - box[2] > best[3] - best[2] + 0.01 ? box : best,
    );
    return [this.grid.x((from + to) / 2), (top + bottom) / 2];
  }

  paintArrow([x0, y0], [x1, y1]) {
    const {context} = this;
    const bend = [
      (x0 + x1) / 2 + (y1 - y0) * 0.12,
      clamp((y0 + y1) / 2 - (x1 - x0) * 0.12, 0, this.grid.height),
    ];
    const angle = Math.atan2(y1 - bend[1], x1 - bend[0]);
    const path = new Path2D(`M${x0},${y0} Q${bend} ${x1},${y1}`);
    for (const side of [-0.45, 0.45]) {
      path.moveTo(x1, y1);
      path.lineTo(x1 - 9 * Math.cos(angle + side), y1 - 9 * Math.sin(angle + side));
    }
    for (const [strokeStyle, lineWidth] of [
      [this.colours.card, 4],
      [this.colours.ink, 1.6],
    ]) {
      Object.assign(context, {strokeStyle, lineWidth, lineCap: 'round'}).stroke(path);
    }
  }

  /** Beside its event, and lower if another tag is in the way. */
  paintTag({event, text, tone}, taken) {
    const [x, y] = this.centre(event);
    const width = this.context.measureText(text).width + 10;
    const tag = {left: x + 9, width, top: Math.min(y + 3, this.grid.height - 36)};
    const meets = other =>
      other.left < tag.left + width &&
      tag.left < other.left + other.width &&
      Math.abs(other.top - tag.top) < 17;
    while (taken.some(meets)) tag.top += tag.top < y ? -17 : 17;
    taken.push(tag);
    this.context.fillStyle = this.colours[tone] ?? this.colours.ink;
    this.context.beginPath();
    this.context.roundRect(tag.left, tag.top, width, 16, 8);
    this.context.fill();
    this.text(text, tag.left + 5, tag.top + 8.5, 'left', this.colours.card);
  }

  paintChains(chains) {
    const steps = chains.map(stepsOf);
    for (const {event} of steps.flat()) {
      this.paintEvent(event, 1);
      this.outline(event.boxes, this.colours.ink);
    }
    for (const chain of steps)
      chain
        .slice(1)
        .forEach((step, i) => this.paintArrow(this.centre(chain[i].event), this.centre(step.event)));
    const taken = [];
    if (chains.length === 1 && this.pixelsPerSubframe > 8)
      for (const step of steps[0]) this.paintTag(step, taken);
  }

  paintAxis() {
    const {from, span} = this.grid.view;
    const step = roundUp(Math.max(1, 120 / this.pixelsPerSubframe), [1, 2, 5, 10]);
    for (let tti = Math.ceil(from / step) * step; tti < from + span; tti += step) {
      const x = this.grid.x(tti);
      this.context.fillStyle = this.colours.muted;
      this.context.fillRect(x, this.grid.height - 20, 1, 14);
      this.text(`SFN ${subframeText(tti)}`, x + 4, this.grid.height - 10, 'left');
    }
  }

  paint() {
    const {grid, context} = this;
    const visible = ({tti}) => tti + 1 > grid.view.from && tti < grid.view.from + grid.view.span;
    const chains = grid.selectedChains();
    const followed = grid.page.followed;
    this.hatch = this.hatching();
    this.paintLaneNames();
    context.rect(grid.left, 0, grid.canvas.clientWidth, grid.height);
    context.clip();
    for (const subframe of grid.subframes.filter(visible)) this.paintSubframe(subframe);
    for (const event of grid.all.filter(visible)) {
      this.paintEvent(event, followed && event.rnti !== followed.rnti ? 0.15 : chains.length > 0 ? 0.6 : 1);
    }
    this.paintChains(chains);
    this.paintAxis();
  }
}
