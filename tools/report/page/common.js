// Elements, numbers and colours. Text enters the page only as text nodes, never as markup.

const byId = id => document.getElementById(id);
const sum = values => values.reduce((total, value) => total + value, 0);
const largest = values => values.reduce((most, value) => Math.max(most, value), 0);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const range = count => Array.from({length: count}, (_, i) => i);

/** An attribute whose name starts with "on" is a listener. */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity));
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const label = (x, y, text, anchor = 'start', kind = '') =>
  svg('text', {x, y, 'text-anchor': anchor, 'class': kind}, text);
const line = (x1, y1, x2, y2, kind = 'rule') => svg('line', {x1, y1, x2, y2, class: kind});
const swatch = colour => html('i', {class: 'swatch', style: `background: ${colour}`});
const legendEntry = (colour, text) => html('span', {}, swatch(colour), text);
const emptyNote = text => html('p', {class: 'empty'}, text);

/** A context that draws in CSS pixels, sharply on any screen. */
function canvasContext(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  canvas.style.height = `${height}px`;
  const context = canvas.getContext('2d');
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  return context;
}

/** The style sheet's colours, as they are now. */
function theme() {
  const style = getComputedStyle(document.documentElement);
  const names = ['card', 'page', 'ink', 'muted', 'line', 'dl', 'ul', 'special', 'good', 'bad'];
  return Object.fromEntries(names.map(name => [name, style.getPropertyValue(`--${name}`).trim()]));
}
const UE_COLOURS = [
  '#2aa198',
  '#8f6bd9',
  '#3b78d8',
  '#f0a045',
  '#e0659c',
  '#74b63e',
  '#4fbde8',
  '#b0764a',
  '#d1b81f',
  '#5b61b3',
];

function showTooltip(pointer, lines) {
  const tooltip = byId('tooltip');
  tooltip.textContent = lines.join('\n');
  tooltip.hidden = false;
  const beside = (at, size, room) => (at + 14 + size < room ? at + 14 : Math.max(0, at - 14 - size));
  tooltip.style.left = `${beside(pointer.clientX, tooltip.offsetWidth, innerWidth - 16)}px`;
  tooltip.style.top = `${beside(pointer.clientY, tooltip.offsetHeight, innerHeight)}px`;
}
function hideTooltip() {
  byId('tooltip').hidden = true;
}
/** Attributes that give an element a tooltip. */
const tooltipOf = lines => ({
  onpointermove: pointer => showTooltip(pointer, lines),
  onpointerleave: hideTooltip,
});

const whole = value => value.toLocaleString('en-US');
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const short = value => String(Number(value.toPrecision(3)));
const percent = share => `${(100 * share).toFixed(1)}%`;
const bytesText = bytes =>
  bytes >= 1e6 ? `${short(bytes / 1e6)} MB` : bytes >= 1e3 ? `${short(bytes / 1e3)} kB` : `${short(bytes)} B`;
const rateText = mbps => (mbps > 0 && mbps < 1 ? `${short(1e3 * mbps)} kb/s` : `${short(mbps)} Mb/s`);
const microsText = us => (us >= 1000 ? `${short(us / 1000)} ms` : `${us} µs`);
const MODULATIONS = {2: 'QPSK', 4: '16QAM', 6: '64QAM', 8: '256QAM'};

function timeText(ms) {
  if (ms < 120e3) return `${Number((ms / 1e3).toFixed(ms < 1e3 ? 3 : 2))} s`;
  const seconds = Math.round(ms / 1e3);
  const parts = [
    [Math.floor(seconds / 3600), 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [seconds % 60, 's'],
  ];
  return parts
    .filter(([count]) => count > 0)
    .map(part => part.join(' '))
    .join(' ');
}

/** The least round number that is no less than `value`, among these multiples of the powers of ten. */
function roundUp(value, multiples = [1, 1.5, 2, 3, 4, 5, 6, 8, 10]) {
  if (!(value > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * multiples.find(multiple => multiple * power >= value * (1 - 1e-9));
}

/** A table of {fields, rows} as objects. */
const records = ({fields, rows}) =>
  rows.map(row => Object.fromEntries(fields.map((name, i) => [name, row[i] ?? null])));
