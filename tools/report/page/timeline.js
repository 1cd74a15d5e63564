// The pattern, throughput, queues and BLER on one time axis. The downlink is drawn upward and the uplink downward.

const TIME_STEPS_MS = [
  1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 10e3, 30e3, 60e3, 120e3, 300e3, 600e3, 1800e3, 3600e3,
];
const FDD = 7;

const binCount = axis => Math.ceil((axis.end - axis.start) / axis.width);
const binEdge = (axis, bin) => Math.min(axis.end, axis.start + bin * axis.width);
const binMs = (axis, bin) => binEdge(axis, bin + 1) - binEdge(axis, bin);

const MEASURES = [
  {
    id: 'throughput',
    title: 'Throughput',
    height: 132,
    least: 0.01,
    text: rateText,
    value: (flow, axis, bin) => (flow.bytes[bin] * 8e-3) / binMs(axis, bin),
  },
  {
    id: 'queues',
    title: 'Queues',
    height: 88,
    least: 100,
    text: bytesText,
    value: (flow, axis, bin) => flow.queue[bin],
  },
];

function mixColours(colours, weights) {
  const channel = i =>
    sum(colours.map((colour, k) => weights[k] * parseInt(colour.substr(1 + 2 * i, 2), 16))) / sum(weights);
  return `rgb(${range(3).map(i => Math.round(channel(i)))})`;
}

class Timeline {
  constructor(page) {
    this.page = page;
    this.ues = page.followed ? [page.followed] : page.ues;
    this.axis = page.data.ues.axis;
    this.width = byId('timeline').clientWidth;
    this.left = 56;
    this.right = this.width - 2;
    this.top = 0;
    this.node = svg('svg', {
      'width': this.width,
      'role': 'img',
      'aria-label': 'Pattern, throughput, queues and BLER over time',
    });
    this.window = svg('rect', {height: 4, rx: 2, fill: 'var(--ink)'});
  }

  x(ms) {
    return (
      this.left +
      (this.right - this.left) * clamp((ms - this.axis.start) / (this.axis.end - this.axis.start), 0, 1)
    );
  }

  timeAt(pointer) {
    const share =
      (pointer.clientX - this.node.getBoundingClientRect().left - this.left) / (this.right - this.left);
    return this.axis.start + clamp(share, 0, 0.99999) * (this.axis.end - this.axis.start);
  }

  add(...nodes) {
    this.node.append(...nodes.flat());
  }

  /** Starts a chart under a title and a legend of [colour, text], and returns its top. */
  open(title, height, legend = []) {
    this.add(label(this.left, this.top + 12, title, 'start', 'title'));
    let x = this.right;
    for (const [colour, text] of [...legend].reverse()) {
      x -= 6 * text.length;
      this.add(
        label(x, this.top + 12, text),
        svg('rect', {x: x - 14, y: this.top + 3, width: 10, height: 10, rx: 3, fill: colour}),
      );
      x -= 26;
    }
    const top = this.top + 18;
    this.top = top + height + 8;
    return top;
  }

  /** A row for each subframe of the frame. Where a bin holds several patterns, their colours mix. */
  drawPattern(carrier, subframes) {
    const {axis, letters} = this.page.data.patterns;
    const {dl, special, ul} = theme();
    const many = this.page.data.carriers.length > 1;
    const row = many ? 3.5 : 5.5;
    const legend = [
      [dl, 'downlink'],
      [special, 'special'],
      [ul, 'uplink'],
    ];
    const top = this.open(
      many ? `Pattern, carrier ${carrier}` : 'Pattern',
      10 * row,
      this.top === 0 ? legend : [],
    );
    const group = svg('g', {'class': 'pattern', 'shape-rendering': 'crispEdges'});
    for (const subframe of range(10)) {
      const colours = range(binCount(axis)).map(bin => {
        const weights = [...'DSU'].map(kind =>
          sum(subframes.map((counts, config) => (letters[config][subframe] === kind ? counts[bin] : 0))),
        );
        return sum(weights) > 0 ? mixColours([dl, special, ul], weights) : 'none';
      });
      for (let from = 0, to = 1; to <= colours.length; ++to) {
        if (colours[to] === colours[from]) continue;
        const x = this.x(binEdge(axis, from));
        group.append(
          svg('rect', {
            x,
            y: top + subframe * row,
            width: this.x(binEdge(axis, to)) - x,
            height: row - 0.5,
            fill: colours[from],
          }),
        );
        from = to;
      }
    }
    this.add(
      group,
      label(this.left - 6, top + 8, 'sf 0', 'end'),
      label(this.left - 6, top + 10 * row, '9', 'end'),
    );
  }

  /** Stacked by UE while each can have a colour of its own. */
  drawMeasure(measure) {
    const top = this.open(measure.title, measure.height);
    const zero = top + measure.height / 2;
    const bins = range(binCount(this.axis));
    const steps = (levels, y) =>
      bins.flatMap(bin =>
        [bin, bin + 1].map(
          edge => `${this.x(binEdge(this.axis, edge)).toFixed(1)},${y(levels[bin]).toFixed(2)}`,
        ),
      );
    for (const [way, sign] of [
      ['dl', -1],
      ['ul', 1],
    ]) {
      const layers =
        this.ues.length <= UE_COLOURS.length
          ? this.ues.map(ue => [ue.colour, [ue]])
          : [[`var(--${way})`, this.ues]];
      const levels = [bins.map(() => 0)];
      for (const [, ues] of layers)
        levels.push(levels.at(-1).map((below, bin) => below + this.total(measure, way, bin, ues)));
      const most = roundUp(largest([measure.least, ...levels.at(-1)]));
      const y = value => zero + sign * (0.5 + ((measure.height / 2 - 0.5) * value) / most);
      const areas = layers.map(([fill], i) =>
        svg('polygon', {
          fill,
          points: [...steps(levels[i + 1], y), ...steps(levels[i], y).reverse()].join(' '),
        }),
      );
      this.add(
        line(this.left, y(most), this.right, y(most)),
        svg('g', {id: `${measure.id}-${way}`}, areas),
        label(
          this.left - 6,
          y(most) + (sign < 0 ? 8 : 0),
          measure.text(most),
          'end',
          `scale-${measure.id}-${way}`,
        ),
        label(this.left - 6, zero + (sign < 0 ? -4 : 12), sign < 0 ? 'DL ↑' : 'UL ↓', 'end'),
      );
    }
    this.add(line(this.left, zero, this.right, zero));
  }

  total(measure, way, bin, ues = this.ues) {
    return sum(ues.map(ue => measure.value(ue[way], this.axis, bin)));
  }

  /** In wider bins, as a share of few blocks says little. The line breaks where there are none. */
  drawBler() {
    const height = 36;
    const top = this.open('BLER', height, [
      ['var(--dl)', 'downlink'],
      ['var(--ul)', 'uplink'],
    ]);
    const stride = Math.ceil(binCount(this.axis) / 50);
    const curves = DIRECTIONS.map(way =>
      range(Math.ceil(binCount(this.axis) / stride)).map(i => {
        const total = column =>
          sum(this.ues.map(ue => sum(ue[way][column].slice(i * stride, (i + 1) * stride))));
        const ms = (binEdge(this.axis, i * stride) + binEdge(this.axis, (i + 1) * stride)) / 2;
        return total('blocks') > 0 ? {ms, bler: Math.min(1, total('failures') / total('blocks'))} : null;
      }),
    );
    const most = roundUp(Math.max(0.1, largest(curves.flat().map(point => point?.bler ?? 0))));
    this.add(
      line(this.left, top, this.right, top),
      line(this.left, top + height, this.right, top + height),
      label(this.left - 6, top + 8, `${short(100 * most)}%`, 'end'),
      label(this.left - 6, top + height, '0', 'end'),
    );
    curves.forEach((curve, i) => {
      const d = curve
        .map((point, k) =>
          point
            ? `${curve[k - 1] ? 'L' : 'M'}${this.x(point.ms)},${top + height * (1 - point.bler / most)}h0`
            : '',
        )
        .join('');
      this.add(svg('path', {d, class: 'curve', stroke: `var(--${DIRECTIONS[i]})`}));
    });
  }

  /** With a bar for what the resource grid holds, and a darker one for what it shows. */
  drawAxis() {
    const {start, end} = this.axis;
    const {grid, first_tti: origin} = this.page.data;
    const held = this.x(grid.first - origin);
    this.window.setAttribute('y', this.top - 3);
    this.add(
      svg('rect', {
        x: held,
        y: this.top - 3,
        width: this.x(grid.end - origin) - held,
        height: 4,
        rx: 2,
        fill: 'var(--line)',
      }),
      this.window,
    );
    const least = (110 * (end - start)) / (this.right - this.left);
    const step = TIME_STEPS_MS.find(ms => ms >= least) ?? 3600e3 * roundUp(least / 3600e3, [1, 2, 5, 10]);
    for (let ms = Math.ceil(start / step) * step; ms <= end; ms += step) {
      this.add(label(this.x(ms), this.top + 15, timeText(ms), this.x(ms) > this.right - 30 ? 'end' : 'middle'));
    }
    this.top += 19;
  }

  markWindow(firstTti, endTti) {
    const [from, to] = [firstTti, endTti].map(tti => this.x(tti - this.page.data.first_tti));
    fill(this.window, {x: Math.min(from, this.right - 4), width: Math.max(4, to - from)}, []);
  }

  describe(ms) {
    const {patterns} = this.page.data;
    const binOf = axis => Math.floor((ms - axis.start) / axis.width);
    const lines = [timeText(binEdge(this.axis, binOf(this.axis)))];
    for (const subframes of patterns.subframes) {
      const counts = subframes.map(bins => bins[binOf(patterns.axis)] ?? 0);
      const config = counts.indexOf(largest(counts));
      if (config === FDD || sum(counts) === 0) continue;
      const lead = counts[config] < sum(counts) ? 'Mostly configuration' : 'Configuration';
      lines.push(`${lead} ${config}: ${patterns.letters[config]}`);
    }
    for (const measure of MEASURES) {
      const [dl, ul] = DIRECTIONS.map(way => measure.text(this.total(measure, way, binOf(this.axis))));
      lines.push(`${measure.title}: ${dl} down, ${ul} up`);
    }
    return lines;
  }

  draw() {
    if (this.axis.end <= this.axis.start)
      return byId('timeline').replaceChildren(emptyNote('No air time has passed yet.'));
    this.page.data.carriers.forEach((cell, carrier) => {
      if (cell.config !== FDD) this.drawPattern(carrier, this.page.data.patterns.subframes[carrier]);
    });
    for (const measure of MEASURES) this.drawMeasure(measure);
    this.drawBler();
    const cursor = line(-1, 0, -1, this.top - 8, 'mark');
    const moveCursor = x => fill(cursor, {x1: x, x2: x}, []);
    this.drawAxis();
    byId('timeline').replaceChildren(
      fill(
        this.node,
        {
          height: this.top,
          onpointermove: pointer => {
            moveCursor(this.x(this.timeAt(pointer)));
            showTooltip(pointer, this.describe(this.timeAt(pointer)));
          },
          onpointerleave: () => {
            moveCursor(-1);
            hideTooltip();
          },
          onclick: pointer => this.page.grid.goTo(this.page.data.first_tti + this.timeAt(pointer)),
        },
        [cursor],
      ),
    );
  }
}
