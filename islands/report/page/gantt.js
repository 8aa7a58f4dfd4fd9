// The Gantt chart. Bars are planned times; a triangle under a bar is its start, one over it its end.

const ON_PAPER = 0; // In place of a zoom.
const PAPER_WIDTH = 950; // Of a sheet in landscape, A4 or Letter.
const STATUSES = { finished: "done", changed: "moved" };

// Each has a name, its tasks, and perhaps pauses or an order.
function ganttRows(data, { ofJob, ofResource }, orders, view) {
  const left = [...new Set(data.done.map(([name]) => name))].map((name) => ({ name, tasks: [], isLeft: true }));
  if (view === "order") return [...orders.map((order) => ({ name: order.name, tasks: ofJob[order.index], order })), ...left];
  return data.resources
    .map(({ name, pauses }, k) => ({ name, tasks: ofResource[k], pauses: data.pauses[pauses], resource: k }))
    .filter((_, k) => k >= data.machines === (view === "operator"));
}

// Where work overlaps, a row has several lanes. Gives each task's lane, counted through all rows.
function layOutLanes(data, rows) {
  const [lanes, tops] = [new Map(), [0]];
  for (const { tasks } of rows) {
    const free = [0];
    for (const task of tasks) {
      if (Math.min(...free) > task.plannedStart && free.length < data.mostLanes) free.push(0);
      const first = free.findIndex((time) => time <= task.plannedStart);
      const lane = first < 0 ? free.indexOf(Math.min(...free)) : first;
      free[lane] = task.plannedEnd;
      lanes.set(task, tops.at(-1) + lane);
    }
    tops.push(tops.at(-1) + free.length);
  }
  return { lanes, tops };
}

// Each is a time, and what is written from there on.
function axisMarks(data, x, last, zoom) {
  if (!data.calendar) return x.ticks(12 * zoom).map((time) => [time, figure(time)]);
  const days = [...data.pastDays, ...data.periods.filter(({ name }) => name !== data.pastDays.at(-1)?.name)]
    .filter(({ start }) => start < last).map(({ start, name }) => [start, name]);
  const dayWidth = x(data.periods[1]?.end ?? last) - x(data.periods[1]?.start ?? 0);
  const hours = (dayWidth > 400 ? x.ticks(10 * zoom) : [])
    .filter((time) => days.every(([start]) => Math.abs(x(time) - x(start)) > 75))
    .map((time) => [time, clockTime(data, time).slice(11, 16), "minor"]);
  return [...days, ...hours].sort((a, b) => a[0] - b[0]);
}

function drawGantt(data, timetable, orders, { view, zoom, only }) {
  const { tasks, makespan } = timetable;
  // A search shows `only` the rows of its order, so that all its bars are in view.
  const rows = ganttRows(data, timetable, orders, view).filter((row) => only === undefined || row.tasks.some(({ job }) => job === only));
  const isSmall = tasks.length <= data.mostDetailed;
  const hasTriangles = isSmall && !data.calendar && view === "machine";
  const [rowHeight, half] = hasTriangles ? [42, 8] : isSmall ? [24, 9] : [16, 6];
  const { lanes, tops } = layOutLanes(data, rows);
  const heightOf = (row) => (tops[row + 1] - tops[row]) * rowHeight;
  byId("names").replaceChildren(...rows.map(({ name }, row) =>
    html("div", { title: name, style: `line-height:${heightOf(row)}px` }, name)));

  const width = Math.max(300, (zoom ? byId("chart").clientWidth : PAPER_WIDTH) - byId("names").offsetWidth - 2) * (zoom || 1);
  const bottom = rowHeight * tops.at(-1);
  const last = tasks.reduce((most, task) => Math.max(most, hasTriangles ? task.end[2] : 1.04 * task.plannedEnd), 0) || 1;
  const x = scale([0, last], 6, width - 16);
  const middle = (task) => (lanes.get(task) + 0.5) * rowHeight;
  const colour = (task) => data.colours[(view === "order" ? task.machine : task.job) % data.colours.length];
  const upright = (time, kind) => svg("path", { class: kind, d: `M${x(time)} 0V${bottom}` });
  const band = (from, to, y, height, kind) =>
    svg("rect", { class: kind, x: x(from), width: Math.max(0, x(Math.min(to, last)) - x(from)), y, height });
  const triangles = (task, more = "") => [[task.start, 1], [task.end, -1]].map(([[a, b, c], side]) => {
    const base = middle(task) + side * half;
    const d = `M${x(a)} ${base}L${x(b)} ${base + side * 12}L${x(c)} ${base}z`;
    return svg("path", { class: `spread ${more}`, d, fill: colour(task), stroke: colour(task) });
  });
  const links = (some, kind) => meetings(data, timetable, some).filter((pair) => pair.every((task) => lanes.has(task)))
    .map(([from, to]) => svg("path", { class: kind, d: `M${x(from.plannedEnd)} ${middle(from)}L${x(to.plannedStart)} ${middle(to)}` }));
  const dueMark = ({ name, due, late, index }, y) => (due === null || due > last ? [] : svg("path",
    { class: late ? "due late" : "due", "data-order": index, d: `M${x(due)} ${y + 9}l-5-9h10z` }, svg("title", {}, `${name} is due`)));

  const shown = [...lanes.keys()];
  const bars = shown.map((task, index) => svg("rect", {
    "data-task": index,
    x: x(task.plannedStart),
    y: middle(task) - half,
    width: Math.max(0.6, x(task.plannedEnd) - x(task.plannedStart) - (isSmall ? 1 : 0.3)),
    height: 2 * half,
    fill: colour(task),
    class: task.odds ? `${task.status} unsure` : task.status,
    "data-order": task.job,
  }));
  // The work of orders that have been finished, and have left the shop.
  const done = rows.flatMap(({ name, resource, isLeft }, row) => data.done
    .filter(([job, , , machine, operator]) => (isLeft ? job === name : resource === machine || resource === operator))
    .flatMap(([job, step, text, , , start, end]) => {
      const y = (tops[row] + 0.5) * rowHeight;
      const bar = band(start, end, y - half, 2 * half, "done");
      bar.append(svg("title", {}, `${job}, step ${stepName({ step, label: text })} done`));
      return textWidth(job) < x(end) - x(start) ? [bar, label((x(start) + x(end)) / 2, y + 4, job)] : [bar];
    }));
  const overdue = shown.flatMap((task) => {
    const { late, due } = orders[task.job];
    return late && task.plannedEnd > due ? band(Math.max(due, task.plannedStart), task.plannedEnd, middle(task) + half - 3, 3, "overdue") : [];
  });
  const loads = shown.filter((task) => view === "machine" && task.load.length > 1 && task === task.load[0]).map((task) => {
    const heights = task.load.map(middle);
    const [top, foot] = [Math.min(...heights) - half - 1, Math.max(...heights) + half + 1];
    return band(task.plannedStart, task.plannedEnd, top, foot - top, "load");
  });
  const dots = shown.filter((task) => task.isPinned || task.isHeld).map((task) =>
    svg("circle", { class: task.isPinned ? "pin" : "hold", cx: x(task.plannedStart), cy: middle(task) - half + 2, r: 3.5 }));
  const handovers = shown.filter(() => isSmall && view !== "operator").flatMap((task) => task.handovers.map(({ plannedStart }) =>
    svg("path", { class: "handover", d: `M${x(plannedStart)} ${middle(task) + half / 2}v${half / 2 + 3}` })));
  // A square for each person, as far as the bar has room.
  const crews = shown.filter((task) => task.crew > 1).map((task) => {
    const count = Math.min(task.crew, Math.floor((x(task.plannedEnd) - x(task.plannedStart) - 1) / 4));
    return svg("path", { class: "crew", d: `M${x(task.plannedStart) + 1} ${middle(task) - half + 1}${"h3v3h-3zm4 0".repeat(Math.max(0, count))}` });
  });
  const transfers = overlaps(data, timetable).filter((pair) => pair.every((task) => lanes.has(task))).map(([from, to]) =>
    svg("path", { class: "transfer", d: `M${x(to.plannedStart)} ${middle(from)}V${middle(to)}` }));
  const setups = shown.filter((task) => task.setup && view === "machine").map((task) => band(...task.setup, middle(task) - 2, 4, "setup"));
  const timeOff = rows.flatMap(({ pauses = [] }, row) =>
    pauses.map(([from, to]) => band(from, to, tops[row] * rowHeight + 1, heightOf(row) - 2, "downtime")));
  const labels = shown.flatMap((task) => {
    const room = x(task.plannedEnd) - x(task.plannedStart);
    const name = view === "order" ? nameOf(data, task.machine) : data.jobs[task.job].name;
    const texts = [`${name} · ${stepName(task)}`, `${name}·${task.step}`, view === "order" ? task.step : name];
    const text = texts.find((candidate) => textWidth(candidate) < room);
    return text ? label(x(task.plannedStart) + room / 2, middle(task) + 4, text) : [];
  });
  const [marks, allLinks, focus] = [axisMarks(data, x, last, zoom || 1), isSmall ? links(shown, "link") : [], svg("g")];
  const picture = svg("svg", { style: `width:${width}px;height:${bottom}px` },
    svg("pattern", { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse" }, svg("path", { d: "M0 6L6 0", stroke: "#999" })),
    marks.map(([time, , kind]) => upright(time, data.calendar && !kind ? "day" : "grid")),
    tops.map((top) => svg("path", { class: "rule", d: `M0 ${top * rowHeight}H${width}` })),
    hasTriangles ? [band(makespan[0], makespan[2], 0, bottom, "range"), ...shown.flatMap((task) => triangles(task))] : [],
    upright(expected(makespan), "end"), allLinks, setups, done, bars, timeOff, overdue, loads, handovers, crews, transfers, dots, labels,
    rows.flatMap(({ order }, row) => (order ? dueMark(order, tops[row] * rowHeight) : [])),
    data.now ? upright(data.now, "now") : [], focus);

  picture.addEventListener("mouseover", ({ target }) => {
    const task = shown[target.dataset.task];
    const ofJob = task ? timetable.ofJob[task.job].filter((step) => lanes.has(step)) : [];
    const due = task && orders[task.job].due !== null ? [upright(orders[task.job].due, "deadline")] : [];
    focus.replaceChildren(...ofJob.flatMap((step) => triangles(step, "focus")), ...links(ofJob, "link focus"), ...due);
    if (task && !target.firstChild) target.append(svg("title", {}, describeTask(data, task.whole ?? task)));
  });
  byId("gantt").replaceChildren(picture);

  let written = -Infinity;
  const dueMarks = view === "order" ? [] : orders.flatMap((order) => dueMark(order, 17));
  byId("axis").replaceChildren(svg("svg", { style: `width:${width}px;height:27px` }, dueMarks, marks.flatMap(([time, text, kind]) => {
    if (x(time) < written || x(time) + textWidth(text) > width) return [];
    written = x(time) + textWidth(text) + 6;
    return label(x(time) + 2, 12, text, "start", { class: kind ? "tick" : "" });
  })));
  byId("key").textContent = [
    `${withUnit("Bars are planned times", data.calendar ? "" : data.units.makespan)}.`,
    `${hasTriangles ? "Triangles show" : "Point at one for"} the uncertain start (below) and end (above).`,
    hasTriangles && "The grey band is the makespan's triangle.",
    orders.some(({ due }) => due !== null) && "▼ marks a due date, and work after it is underlined in red.",
    setups.length && "Thin dark bars are setups.",
    shown.some((task) => task.odds) && "Lighter bars may not be needed; each reserves its time times its odds.",
    loads.length && "A frame holds a load together.",
    shown.some((task) => task.isPinned) && "A black dot marks a pin.",
    shown.some((task) => task.isHeld) && "A white dot marks work that is held back until it fits in a shift, or for a later step's max wait.",
    handovers.length && "At a tick the next person takes over; point at the bar to see who.",
    crews.length && "Small squares count the people of a crew.",
    transfers.length && "Along a dotted line a lot's first pieces go on, while the rest are still being worked on.",
    allLinks.length && "Thin lines lead from parts to where they meet.",
    timeOff.length && "Hatching is time off, or downtime.",
    data.now && "The solid line is now. Work that is done is pale, and running work has a green outline.",
    data.isReplanned && "Outlined bars moved; those with a dashed outline are new.",
    data.calendar && "Time in which no machine is on shift is left out.",
  ].filter(Boolean).join(" ");
}

// The tasks that come right before a job's position, past any that are skipped.
function tasksBefore(data, ofJob, job, position) {
  return (data.jobs[job].before[position] ?? [position - 1]).flatMap((earlier) =>
    ofJob[job].find((task) => task.position === earlier) ?? tasksBefore(data, ofJob, job, earlier));
}

// Pairs of tasks: one with a transfer, and one that begins before it has ended.
function overlaps(data, { tasks, ofJob }) {
  return tasks.filter(({ job }) => data.jobs[job].transfers.length).flatMap((task) =>
    tasksBefore(data, ofJob, task.job, task.position).filter(({ plannedEnd }) => plannedEnd > task.plannedStart).map((from) => [from, task]));
}

// Pairs of tasks: a part or a whole job, and one of these tasks that assembles it.
function meetings(data, { ofJob }, some) {
  return some.flatMap((task) => {
    const parts = [...new Set(tasksBefore(data, ofJob, task.job, task.position))];
    const orders = parts.length ? [] : data.jobs[task.job].after.flatMap((j) =>
      ofJob[j].toSorted((a, b) => a.plannedEnd - b.plannedEnd).slice(-1));
    return (parts.length > 1 ? parts : orders).map((source) => [source, task]);
  });
}

function describeTask(data, task) {
  const time = (planned, [least, , most], isEnd) => shownTime(data, planned, isEnd) +
    (least < most ? ` (${shownTime(data, least, isEnd)} to ${shownTime(data, most, isEnd)})` : "");
  return [
    `${data.jobs[task.job].name}, step ${stepName(task)} ${STATUSES[task.status] ?? task.status}`,
    task.route && `${task.choice}: ${task.route}`,
    `on ${nameOf(data, task.machine)}${task.operator < 0 ? "" : `, by ${task.crew > 1 ? task.people : nameOf(data, task.operator)}`}`,
    ...task.handovers.map(({ operator, plannedStart }) => `${nameOf(data, operator)} takes over at ${shownTime(data, plannedStart)}`),
    task.load.length > 1 && `in load ${task.batch}, of ${task.load.map(({ job }) => data.jobs[job].name).join(", ")}`,
    task.odds && `needed in ${figure(100 * task.odds)}% of orders, and planned at that share of its time`,
    task.isPinned && "pinned",
    task.isHeld && "held back",
    task.priority && `priority ${task.priority}${task.isUnbroken ? ", and only if it fits before a pause" : ""}`,
    `start ${time(task.plannedStart, task.start, task.closes)}`,
    `end ${time(task.plannedEnd, task.end, task.lasts)}`,
  ].filter(Boolean).join("\n");
}
