// PUCCH use, the constellation and the processing time.

const PANEL_HEIGHT = 220;
const PUCCH_FAMILIES = {
  1: {name: 'HARQ-ACK and SR', colour: 'var(--dl)'},
  2: {name: 'CSI', colour: UE_COLOURS[0]},
  3: {name: 'HARQ-ACK', colour: UE_COLOURS[1]},
};

/** A row for each PRB pair, from the band's edges inward, with a cell for each resource listened on. */
function pucchMap(uses, width) {
  const byResource = indexBy(uses, use => [use.format[0], use.resource]);
  const resources = uses
    .filter(use => byResource(use.format[0], use.resource)[0] === use)
    .map(use => {
      const total = count => sum(byResource(use.format[0], use.resource).map(each => each[count]));
      return {...use, family: use.format[0], listened: total('listened'), detected: total('detected')};
    })
    .sort((a, b) => b.family - a.family || a.resource - b.resource);
  const inPair = indexBy(resources, resource => [resource.pair]);
  const pairs = largest(resources.map(resource => resource.pair)) + 1;
  const most = largest(resources.map(resource => resource.detected)) || 1;
  const [left, row] = [44, clamp(130 / pairs, 4, 20)];
  const column = Math.min(24, (width - left) / largest(range(pairs).map(pair => inPair(pair).length)));
  const rows = range(pairs).map(pair => [
    pair % Math.ceil(12 / row) === 0 ? label(0, row * pair + Math.max(9, row / 2 + 3), `pair ${pair}`) : [],
    inPair(pair).map(({family, resource, listened, detected}, i) =>
      svg('rect', {
        x: left + i * column,
        y: pair * row,
        width: column - 1.5,
        height: row - (row > 6 ? 1.5 : 0.5),
        rx: 2,
        fill: detected > 0 ? PUCCH_FAMILIES[family].colour : 'var(--line)',
        opacity: detected > 0 ? 0.2 + 0.8 * Math.sqrt(detected / most) : 1,
        ...tooltipOf([
          `Format ${family}, resource ${resource}`,
          `Listened ${counted(listened, 'time')}, heard ${whole(detected)}`,
        ]),
      }),
    ),
  ]);
  return svg(
    'svg',
    {width, 'height': row * pairs + 8, 'role': 'img', 'aria-label': 'How often each PUCCH resource was heard'},
    rows,
  );
}

function drawPucch({data: {pucch}}) {
  const uses = records(pucch);
  const panel = byId('pucch');
  byId('pucch-note').textContent =
    pucch.uplink_subframes > 0
      ? `${(pucch.booked_prbs / pucch.uplink_subframes).toFixed(1)} PRBs an uplink subframe`
      : '';
  if (uses.length === 0) return panel.replaceChildren(emptyNote('The eNB has not listened for a PUCCH.'));
  const rows = Object.entries(PUCCH_FAMILIES).flatMap(([family, {name, colour}]) => {
    const own = uses.filter(use => use.format[0] === family);
    const formats = [...new Set(own.map(use => use.format))].join(', ');
    const totals = ['listened', 'detected'].map(count =>
      html('td', {}, whole(sum(own.map(use => use[count])))),
    );
    return own.length > 0
      ? [html('tr', {}, html('td', {}, swatch(colour), `${formats}: ${name}`), totals)]
      : [];
  });
  const head = html(
    'tr',
    {},
    ['Format', 'Listened', 'Heard'].map(title => html('th', {}, title)),
  );
  panel.replaceChildren(pucchMap(uses, panel.clientWidth), html('table', {}, head, rows));
}

let chosenModulation = null;

function paintConstellation(canvas, samples, order, page) {
  const size = PANEL_HEIGHT;
  const context = canvasContext(canvas, size, size);
  const colours = theme();
  const place = value => (size / 2) * (1 + value / 1.45);
  canvas.style.width = `${size}px`;

  // The decision boundaries (TS 36.211 §7.1).
  const levels = 2 ** (order / 2);
  const spacing = 2 / Math.sqrt((2 * (levels ** 2 - 1)) / 3);
  context.fillStyle = colours.page;
  context.fillRect(0, 0, size, size);
  context.fillStyle = colours.line;
  for (const i of range(levels - 1)) {
    const at = Math.floor(place((i + 1 - levels / 2) * spacing));
    context.fillRect(at, 0, 1, size);
    context.fillRect(0, at, size, 1);
  }
  context.globalAlpha = 0.65;
  for (const {rnti, points} of samples) {
    context.fillStyle = page.colourOf(rnti);
    for (let i = 0; i < points.length; i += 2)
      context.fillRect(place(points[i] / 100) - 0.8, place(-points[i + 1] / 100) - 0.8, 1.6, 1.6);
  }
}

function drawConstellation(page) {
  const samples = records(page.data.constellation).filter(
    sample => !page.followed || sample.rnti === page.followed.rnti,
  );
  const inOrder = indexBy(samples, sample => [sample.order]);
  const orders = [...new Set(samples.map(sample => sample.order))];
  const commonest = orders.reduce(
    (best, order) => (inOrder(order).length >= inOrder(best).length ? order : best),
    null,
  );
  const shown = orders.includes(chosenModulation) ? chosenModulation : commonest;
  const choose = order => {
    chosenModulation = order;
    drawConstellation(page);
  };
  const buttons = orders.map(order =>
    html('button', {'aria-pressed': order === shown, 'onclick': () => choose(order)}, MODULATIONS[order]),
  );

  const panel = byId('constellation');
  byId('constellation-note').textContent = '';
  if (!page.data.has_samples)
    return panel.replaceChildren(emptyNote('There is none: --phy model makes no samples.'));
  if (shown === null)
    return panel.replaceChildren(
      emptyNote(
        page.followed
          ? `None of the latest PUSCHs is from ${page.followed.name}.`
          : 'No PUSCH has been received.',
      ),
    );
  const canvas = html('canvas', {'role': 'img', 'aria-label': `Equalised ${MODULATIONS[shown]} symbols`});
  const symbols = sum(inOrder(shown).map(sample => sample.points.length / 2));
  byId('constellation-note').textContent = counted(symbols, 'symbol');
  panel.replaceChildren(canvas, html('div', {class: 'controls'}, buttons));
  paintConstellation(canvas, inOrder(shown), shown, page);
}

function drawTiming({data}) {
  const {counts, upper_us: edges, p50, p99, max} = data.timing;
  const panel = byId('timing');
  byId('timing-note').textContent = data.has_samples
    ? 'of the eNB, a subframe'
    : 'of the MAC alone, a subframe';
  const used = range(counts.length).filter(bin => counts[bin] > 0);
  if (used.length === 0) return panel.replaceChildren(emptyNote('No subframe has been processed.'));

  const [first, end] = [Math.max(0, used[0] - 1), Math.min(counts.length, used.at(-1) + 2)];
  const [width, left, top, bottom] = [panel.clientWidth, 36, 34, PANEL_HEIGHT - 18];
  const most = roundUp(largest(counts) / sum(counts));
  const x = bin => left + ((width - left) * (bin - first)) / (end - first);
  const bars = used.map(bin => {
    const height = Math.max(1, ((bottom - top) * counts[bin]) / sum(counts) / most);
    const name =
      bin === edges.length
        ? `Over ${microsText(edges.at(-1))}`
        : `${bin > 0 ? `Over ${microsText(edges[bin - 1])}, up` : 'Up'} to ${microsText(edges[bin])}`;
    return svg('rect', {
      x: x(bin) + 0.5,
      y: bottom - height,
      width: x(bin + 1) - x(bin) - 1,
      height,
      rx: 1,
      fill: 'var(--dl)',
      class: 'bin',
      ...tooltipOf([name, counted(counts[bin], 'subframe')]),
    });
  });
  const fits = bin => bin + 1 > first && x(bin + 1) < width - 18;
  const labelled =
    end - first > 16 ? [1, 10, 100, 1000, 10000] : [2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000];
  const ticks = labelled
    .map(us => edges.indexOf(us))
    .filter(fits)
    .map(bin => label(x(bin + 1), bottom + 14, microsText(edges[bin]), 'middle'));
  const marks = [
    ['max', max],
    ['p99', p99],
    ['median', p50],
  ].map(([name, us], i) => {
    const bin = edges.filter(edge => edge < us).length;
    const [low, high] = [edges[bin - 1] ?? 0, edges[bin] ?? max];
    const at = Math.min(width - 1, x(bin + (us - low) / (high - low)));
    const leftward = at > left + 90;
    return [
      line(at, 11 * i + 2, at, bottom, 'mark'),
      label(
        at + (leftward ? -4 : 4),
        11 * i + 9,
        `${name} ${microsText(us)}`,
        leftward ? 'end' : 'start',
        'haloed',
      ),
    ];
  });
  panel.replaceChildren(
    svg(
      'svg',
      {width, 'height': PANEL_HEIGHT, 'role': 'img', 'aria-label': 'Histogram of the processing time'},
      line(left, top, width, top),
      line(left, bottom, width, bottom),
      label(left - 6, top + 8, `${short(100 * most)}%`, 'end'),
      label(left - 6, bottom, '0', 'end'),
      bars,
      ticks,
      marks,
    ),
  );
}
