// Each item's level over time, and what has to be bought.

const MOST_ITEMS_DRAWN = 60;

function drawPurchases({ purchases }) {
  if (!purchases.length) return [];
  const row = (cells) => html("tr", {}, cells.map((text) => html("td", {}, text)));
  return [html("thead", {}, headerRow(["order by", "item", "quantity", "needed by", "for"])), html("tbody", {}, purchases.map(row))];
}

// Items that run out come first.
function drawLevels(data, { levels, makespan }) {
  const last = Math.max(expected(makespan), data.now + 1e-9);
  const runsOut = ([, moves]) => moves.some(([, level, kind]) => kind === "taken" && !level);
  return levels.toSorted((a, b) => runsOut(b) - runsOut(a)).slice(0, MOST_ITEMS_DRAWN).map(([item, every]) => {
    const moves = every.filter(([time]) => time <= last);
    const most = moves.reduce((top, [, level]) => Math.max(top, level), 0) || 1;
    const [x, y] = [scale([data.now, last], 40, 430), scale([0, most], 84, 26)];
    const steps = moves.map(([time, level]) => `H${x(time)}V${y(level)}`).join("");
    const mark = ([time, level, kind, change, purpose]) => svg("circle", { class: `move ${kind}`, cx: x(time), cy: y(level), r: 3 },
      svg("title", {}, `${shownTime(data, time, kind === "yielded")}: ${figure(Math.abs(change))} ${kind}${purpose && `, ${purpose}`}; ${figure(level)} in stock`));
    const tick = { class: "tick" };
    return canvas(440, 104,
      label(40, 13, item, "start", { "font-weight": 600, ...fitting(item, 390) }),
      svg("path", { class: "level", d: `M${x(data.now)} ${y(0)}${steps}H${x(last)}V${y(0)}z` }),
      moves.map(mark),
      label(34, y(most) + 4, compact.format(most), "end", tick), label(34, y(0) + 4, "0", "end", tick),
      label(40, 100, shownTime(data, data.now), "start", tick), label(430, 100, shownTime(data, last, true), "end", tick));
  });
}
