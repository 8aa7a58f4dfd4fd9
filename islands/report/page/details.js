// What the chosen schedule asks of each machine and operator, and how far its makespan can be trusted.

function drawMachines(data, { values }, { usage }) {
  const columns = [
    ["load", withUnit("load", data.units.makespan)],
    ["idle", withUnit("idle", data.units.makespan)],
    ["cost", withUnit("running cost", data.units.cost)],
    ["running", withUnit("running energy", data.units.energy)],
    ["waiting", withUnit("idle energy", data.units.energy)],
  ].filter(([key], i) => i === 0 || usage.some((use) => use[key]));
  const most = columns.map(([key]) => Math.max(...usage.map((use) => use[key])) || 1);
  const row = (use, k) => html("tr", {}, html("td", {}, nameOf(data, k)),
    columns.map(([key], i) =>
      html("td", { class: "share", style: `--share:${(100 * use[key]) / most[i]}%` }, figure(use[key]))));
  // An operator's load is some machine's too.
  const counted = (key) => (key === "load" ? usage.slice(0, data.machines) : usage);
  const total = (key) => counted(key).reduce((sum, use) => sum + use[key], 0);
  const fixed = (values.cost ?? 0) - total("cost");
  return [
    html("thead", {}, headerRow(["", ...columns.map(([, name]) => name)])),
    html("tbody", {}, usage.map(row)),
    html("tfoot", {}, headerRow(["all", ...columns.map(([key]) => figure(total(key)))])),
    fixed > 1e-4 * total("cost") ? html("caption", {}, `Fixed costs add ${figure(fixed)}.`) : "",
  ];
}

function drawRisk(data, { risk }, { makespan }) {
  if (risk.pessimistic === null) return "";
  const planned = expected(makespan);
  const x = scale(extent([risk.optimistic, risk.pessimistic, planned]), 10, 610);
  // `side` is the share of the text that lies left of its mark, as far as there is room.
  const note = (value, name, y, side) => {
    const text = `${name} ${shownTime(data, value, true)}`;
    return label(Math.max(0, Math.min(620 - textWidth(text), x(value) - side * textWidth(text))), y, text, "start");
  };
  return canvas(620, 84,
    svg("path", { d: `M${x(risk.optimistic)} 34v12m0-6H${x(risk.pessimistic)}m0-6v12`, stroke: "#888" }),
    svg("rect", { x: x(risk.p50), y: 32, width: x(risk.p90) - x(risk.p50) + 1, height: 16, fill: "#3b75af" }),
    svg("path", { d: `M${x(planned)} 14V52`, stroke: "#222", "stroke-dasharray": "4 3" }),
    note(planned, "planned", 10, 0.5),
    note(risk.optimistic, "all optimistic", 28, 1),
    note(risk.pessimistic, "all pessimistic", 28, 0),
    note(risk.p50, "P50", 64, 1),
    note(risk.p90, "P90", 78, 0));
}

function drawFigures(data, solution) {
  return data.objectives.map((name) =>
    html("div", { class: "quiet" }, objectiveName(data, name),
      html("b", { style: "color:var(--ink)" }, figure(solution.values[name]))));
}
