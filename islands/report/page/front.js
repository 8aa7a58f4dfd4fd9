// The front three ways. Every mark carries its schedule's id, which is what links the views.

const objectiveName = (data, name) => withUnit(name, data.units[name]);
const column = (data, name) => data.solutions.map((solution) => solution.values[name]);

const markOf = (data, solution, kind) => ({
  "data-id": solution.id,
  class: kind + (solution.id === data.recommended ? " recommended" : ""),
});

function drawScatters(data) {
  const names = data.objectives;
  const pairs = names.flatMap((x, i) => names.slice(i + 1).map((y) => [x, y]));
  return pairs.map(([across, up]) =>
    chart(objectiveName(data, across), column(data, across), objectiveName(data, up), column(data, up),
      (x, y) => data.solutions.map((solution) => {
        const [cx, cy] = [x(solution.values[across]), y(solution.values[up])];
        const tip = svg("title", {}, `Schedule ${solution.id}`);
        const mark = markOf(data, solution, "mark");
        return solution.id === data.recommended
          ? svg("path", { ...mark, d: `M${cx} ${cy - 7}l7 7-7 7-7-7z` }, tip)
          : svg("circle", { ...mark, cx, cy, r: 3.5 }, tip);
      })));
}

function drawParallel(data) {
  const [width, top, bottom] = [620, 36, 176];
  const axes = data.objectives.map((name, i) => ({
    name,
    x: (width * (i + 0.5)) / data.objectives.length,
    y: scale(extent(column(data, name)), bottom, top),
  }));
  const threads = data.solutions.map((solution) => {
    const points = axes.map(({ name, x, y }) => `${x},${y(solution.values[name])}`).join(" ");
    return svg("polyline", { ...markOf(data, solution, "thread"), points });
  });
  return canvas(width, 200, svg("g", {}, threads), axes.flatMap(({ name, x }) => [
    svg("path", { d: `M${x} ${top}V${bottom}`, stroke: "#888" }),
    label(x, 13, objectiveName(data, name), "middle", fitting(objectiveName(data, name), width / axes.length)),
    label(x, top - 6, figure(Math.max(...column(data, name))), "middle", { class: "tick" }),
    label(x, bottom + 14, figure(Math.min(...column(data, name))), "middle", { class: "tick" }),
  ]));
}

function drawTable(data) {
  const columns = [
    ["id", (solution) => solution.id],
    ...data.objectives.map((name) => [objectiveName(data, name), (s) => s.values[name]]),
    ...["p50", "p90"].map((key) => [key.toUpperCase(), (s) => s.risk[key] ?? Infinity, (time) => shownTime(data, time, true)]),
  ];
  const rows = new Map(data.solutions.map((solution) => {
    const cells = columns.map(([, read, shown = figure]) => html("td", {}, shown(read(solution))));
    if (solution.id === data.recommended) cells[0].append(" ◆");
    const attributes = { ...markOf(data, solution, "row"), tabindex: 0, title: tradeOff(data, solution, data.solutions.find(({ id }) => id === data.recommended)) };
    return [solution, html("tr", attributes, cells)];
  }));
  return sortable(columns, rows);
}

function drawConvergence(data) {
  const generations = data.history.map((point) => point[0]);
  const names = ["hypervolume", ...data.objectives.map((name) => `best ${objectiveName(data, name)}`)];
  return names.map((name, i) => {
    const values = data.history.map((point) => point[2 + i]);
    return chart("generation", generations, name, values, (x, y) => svg("polyline", {
      class: "curve",
      points: values.map((value, j) => `${x(generations[j])},${y(value)}`).join(" "),
    }), 165);
  });
}
