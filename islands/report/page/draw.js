// Building blocks. Users' text enters the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const canvas = (width, height, ...children) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" }, ...children);

const label = (x, y, text, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

function textWidth(text) {
  return [...text].reduce((width, letter) => width + (letter > "\u2e7f" ? 11 : 6.3), 2);
}

// The attributes that keep a label within so much room.
const fitting = (text, room) => (textWidth(text) > room ? { "font-size": (11 * room) / textWidth(text) } : {});

const precise = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 5,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const figure = (number) => (Number.isFinite(number) ? precise.format(number) : "never");
const withUnit = (name, unit) => name.replaceAll("_", " ") + (unit ? ` (${unit})` : "");

const nameOf = (data, resource) => data.resources[resource]?.name ?? "";
const stepName = ({ step, label }) => (label && label !== step ? `${step} ${label}` : step);
const headerRow = (names) => html("tr", {}, names.map((name) => html("th", {}, name)));

// A column is a name and what to sort by. `rows` maps each item to its row, in their first order.
function sortable(columns, rows) {
  const body = html("tbody", {}, [...rows.values()]);
  const headers = columns.map(([name, read]) => {
    const header = html("th", {}, html("button", {}, name));
    header.addEventListener("click", () => {
      const sign = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = sign > 0 ? "ascending" : "descending";
      const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : (a > b) - (a < b));
      for (const item of [...rows.keys()].sort((a, b) => sign * compare(read(a), read(b)))) body.append(rows.get(item));
      body.closest(".scroll").scrollTop = 0;
    });
    return header;
  });
  return [html("thead", {}, html("tr", {}, headers)), body];
}

function extent(numbers) {
  const least = numbers.reduce((a, b) => Math.min(a, b));
  const most = numbers.reduce((a, b) => Math.max(a, b));
  // In a narrower range, rounded ticks would all read alike.
  const margin = most ? Math.max(0, 0.02 * most - (most - least)) / 2 : 1;
  return [least - margin, most + margin];
}

function scale([least, most], from, to) {
  const place = (value) => from + ((value - least) / (most - least)) * (to - from);
  place.ticks = (count) => {
    const rough = (most - least) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => power * factor >= rough);
    const first = Math.ceil(least / step);
    return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, i) => (first + i) * step);
  };
  return place;
}

// A small chart with both axes; `draw` gets their scales and returns the marks.
function chart(xName, xs, yName, ys, draw, height = 200) {
  const [left, right, top, bottom] = [52, 212, 10, height - 36];
  const x = scale(extent(xs), left + 5, right - 5);
  const y = scale(extent(ys), bottom - 5, top + 5);
  const tick = { class: "tick", "font-size": 10 };
  return canvas(220, height,
    x.ticks(4).flatMap((value) => [
      svg("path", { class: "grid", d: `M${x(value)} ${top}V${bottom}` }),
      label(x(value), bottom + 12, compact.format(value), "middle", tick),
    ]),
    y.ticks(5).flatMap((value) => [
      svg("path", { class: "grid", d: `M${left} ${y(value)}H${right}` }),
      label(left - 3, y(value) + 3, compact.format(value), "end", tick),
    ]),
    label((left + right) / 2, height - 9, xName, "middle", fitting(xName, right - left)),
    label(-(top + bottom) / 2, 11, yName, "middle", { transform: "rotate(-90)", ...fitting(yName, top + bottom) }),
    draw(x, y));
}
