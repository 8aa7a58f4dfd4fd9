// What the chosen schedule asks of each machine, and how far its makespan can be trusted.

function drawMachines(data, { usage }) {
  const columns = [
    ["load", withUnit("load", data.units.makespan)],
    ["idle", withUnit("idle", data.units.makespan)],
    ["cost", withUnit("cost", data.units.cost)],
    ["running", withUnit("running energy", data.units.energy)],
    ["waiting", withUnit("idle energy", data.units.energy)],
  ].filter(([key], i) => i === 0 || usage.some((use) => use[key]));
  const most = columns.map(([key]) => Math.max(...usage.map((use) => use[key])) || 1);
  const row = (use, k) => html("tr", {}, html("td", {}, data.machines[k].name),
    columns.map(([key], i) =>
      html("td", { class: "share", style: `--share:${(100 * use[key]) / most[i]}%` }, figure(use[key]))));
  const totals = columns.map(([key]) => figure(usage.reduce((sum, use) => sum + use[key], 0)));
  const heads = (cells) => html("tr", {}, cells.map((text) => html("th", {}, text)));
  return [
    html("thead", {}, heads(["machine", ...columns.map(([, name]) => name)])),
    html("tbody", {}, usage.map(row)),
    html("tfoot", {}, heads(["all", ...totals])),
  ];
}

function drawRisk({ risk }, { makespan }) {
  const planned = expected(makespan);
  const x = scale(extent([risk.optimistic, risk.pessimistic, planned]), 70, 550);
  const note = (value, text, y, anchor) => label(x(value), y, `${text} ${figure(value)}`, anchor);
  return canvas(620, 78,
    svg("path", { d: `M${x(risk.optimistic)} 34v12m0-6H${x(risk.pessimistic)}m0-6v12`, stroke: "#888" }),
    svg("rect", { x: x(risk.p50), y: 32, width: x(risk.p90) - x(risk.p50) + 1, height: 16, fill: "#3b75af" }),
    svg("path", { d: `M${x(planned)} 14V52`, stroke: "#222", "stroke-dasharray": "4 3" }),
    note(planned, "planned", 10, "middle"),
    note(risk.optimistic, "all optimistic", 28, "middle"),
    note(risk.pessimistic, "all pessimistic", 28, "middle"),
    note(risk.p50, "P50", 64, "end"),
    note(risk.p90, "P90", 64, "start"));
}

function drawFigures(data, solution) {
  return data.objectives.map((name) =>
    html("div", { class: "quiet" }, objectiveName(data, name),
      html("b", { style: "color:var(--ink)" }, figure(solution.values[name]))));
}

// Jobs with a due time, the latest and least safe first.
function drawDueDates(data, { tasks, onTime }) {
  const ends = data.jobs.map(() => 0);
  for (const task of tasks) ends[task.job] = Math.max(ends[task.job], task.plannedEnd);
  const rows = data.jobs
    .map((job, j) => ({ ...job, end: ends[j] }))
    .filter((job) => job.due !== null)
    .map((job, i) => ({ ...job, late: job.end > job.due ? lateness(data, job) : 0, chance: onTime[i] }))
    .sort((a, b) => b.late - a.late || a.chance - b.chance);
  const lateBy = data.calendar ? "late by" : withUnit("late by", data.units.makespan);
  const names = ["job", "due", "planned end", lateBy, "chance of being on time"];
  const cells = (job) => [
    job.name,
    job.dueDate?.slice(0, 16) ?? figure(job.due),
    shownTime(data, job.end, true),
    job.late > 0 ? (data.calendar ? duration : figure)(job.late) : "",
  ];
  return [
    html("thead", {}, html("tr", {}, names.map((name) => html("th", {}, name)))),
    html("tbody", {}, rows.map((job) => html("tr", { class: job.late > 0 ? "late" : "" },
      cells(job).map((text) => html("td", {}, text)),
      html("td", { class: "share", style: `--share:${job.chance}%` }, `${job.chance}%`)))),
  ];
}

// With dates it is in minutes by the clock, nights and weekends included.
function lateness(data, job) {
  const minutes = (text) => Date.parse(`${text.replace(" ", "T")}Z`) / 60000;
  return data.calendar ? minutes(clockTime(data, job.end, true)) - minutes(job.dueDate) : job.end - job.due;
}

function duration(minutes) {
  const whole = Math.ceil(minutes);
  const parts = [[Math.floor(whole / 1440), "d"], [Math.floor(whole / 60) % 24, "h"], [whole % 60, "min"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ");
}
