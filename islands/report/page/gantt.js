// The Gantt chart. Bars are planned times; a triangle under a bar is its start, one over it its end.

function drawGantt(data, { tasks, makespan }, zoom) {
  const detailed = tasks.length <= data.mostDetailed;
  const [rowHeight, half] = detailed ? [42, 8] : [16, 6];
  const { lanes, tops } = layOutLanes(data, tasks);
  const heightOf = (k) => (tops[k + 1] - tops[k]) * rowHeight;
  byId("names").replaceChildren(...data.machines.map(({ name }, k) =>
    html("div", { title: name, style: `line-height:${heightOf(k)}px` }, name)));

  const width = (byId("gantt").clientWidth || 1000) * zoom;
  const bottom = rowHeight * tops.at(-1);
  const last = tasks.reduce((most, task) => Math.max(most, task.end[2]), makespan[2]) || 1;
  const x = scale([0, last], 6, width - 16);
  const middle = (task) => (tops[task.machine] + lanes.get(task) + 0.5) * rowHeight;
  const colour = (task) => data.colours[task.job % data.colours.length];
  const triangles = (task, more = "") => [[task.start, 1], [task.end, -1]].map(([[a, b, c], side]) => {
    const base = middle(task) + side * half;
    const d = `M${x(a)} ${base}L${x(b)} ${base + side * 12}L${x(c)} ${base}z`;
    return svg("path", { class: `spread ${more}`, d, fill: colour(task), stroke: colour(task) });
  });

  const bars = tasks.map((task, index) => svg("rect", {
    "data-task": index,
    x: x(task.plannedStart),
    y: middle(task) - half,
    width: Math.max(0.6, x(task.plannedEnd) - x(task.plannedStart) - (detailed ? 1 : 0.3)),
    height: 2 * half,
    fill: colour(task),
    class: task.status,
  }));
  const band = (from, to, y, height, kind) =>
    svg("rect", { class: kind, x: x(from), width: Math.max(0, x(Math.min(to, last)) - x(from)), y, height });
  const setups = tasks.filter((task) => task.setup).map((task) => band(...task.setup, middle(task) - 2, 4, "setup"));
  const downtime = data.machines.flatMap(({ pauses }, k) => data.pauses[pauses].map(([from, to]) =>
    band(from, to, tops[k] * rowHeight + 1, heightOf(k) - 2, "downtime")));
  const links = (some, kind) => meetings(data, tasks, some).map(([from, to]) => svg("path", {
    class: kind,
    d: `M${x(from.plannedEnd)} ${middle(from)}L${x(to.plannedStart)} ${middle(to)}`,
  }));
  const allLinks = detailed ? links(tasks, "link") : [];
  const hatch = svg("pattern", { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse" },
    svg("path", { d: "M0 6L6 0", stroke: "#555" }));
  const labels = tasks.flatMap((task) => {
    const [job, room] = [data.jobs[task.job].name, x(task.plannedEnd) - x(task.plannedStart)];
    const texts = [`${job} · ${stepName(task)}`, `${job}·${task.step}`, job];
    const text = texts.find((candidate) => textWidth(candidate) < room);
    return text ? label(x(task.plannedStart) + room / 2, middle(task) + 4, text) : [];
  });
  const focus = svg("g");
  const picture = svg("svg", { style: `width:${width}px;height:${bottom + 20}px` },
    x.ticks((data.calendar ? 9 : 12) * zoom).flatMap((time) => [
      svg("path", { class: "grid", d: `M${x(time)} 0V${bottom}` }),
      label(x(time), bottom + 14, shownTime(data, time), time ? "middle" : "start", { class: "tick" }),
    ]),
    svg("rect", { x: x(makespan[0]), width: x(makespan[2]) - x(makespan[0]), height: bottom, opacity: 0.05 }),
    svg("path", { d: `M${x(expected(makespan))} 0V${bottom}`, stroke: "#222", "stroke-dasharray": "4 3" }),
    detailed ? tasks.flatMap((task) => triangles(task)) : [],
    hatch, allLinks, setups, bars, downtime, labels, focus,
    data.now ? svg("path", { d: `M${x(data.now)} 0V${bottom}`, stroke: "#222", "stroke-width": 1.5 }) : []);

  picture.addEventListener("mouseover", ({ target }) => {
    const task = tasks[target.dataset.task];
    const ofJob = task ? tasks.filter(({ job }) => job === task.job) : [];
    focus.replaceChildren(...ofJob.flatMap((step) => triangles(step, "focus")), ...links(ofJob, "link focus"));
    if (task && !target.firstChild) target.append(svg("title", {}, describeTask(data, task)));
  });
  byId("gantt").replaceChildren(picture);
  byId("key").textContent =
    `${withUnit("Bars are planned times", data.units.makespan)}. ` +
    (detailed ? "Triangles show" : "Point at a bar for triangles that show") +
    " the uncertain start (below) and end (above). The grey band is the makespan's triangle." +
    (setups.length ? " Thin dark bars are setups." : "") +
    (allLinks.length ? " Thin lines lead from parts to where they meet." : "") +
    (downtime.length ? " A machine is down or off shift where it is hatched." : "") +
    (data.now ? " The solid line is now, and finished work is pale." : "") +
    (data.isReplanned ? " Outlined bars moved; those with a dashed outline are new." : "") +
    (data.calendar ? " Time in which no machine is on shift is left out." : "");
}

// Where nothing queues, work overlaps, and the machine's row has several lanes.
function layOutLanes(data, tasks) {
  const ends = data.machines.map(() => [0]);
  const lanes = new Map(tasks.map((task) => {
    const free = ends[task.machine];
    const isFull = !data.machines[task.machine].queues && Math.min(...free) > task.plannedStart;
    if (isFull && free.length < data.mostLanes) free.push(0);
    const lane = free.indexOf(Math.min(...free));
    free[lane] = task.plannedEnd;
    return [task, lane];
  }));
  const tops = [0];
  for (const free of ends) tops.push(tops.at(-1) + free.length);
  return { lanes, tops };
}

// Pairs of tasks: a part or a whole job, and one of these tasks that assembles it.
function meetings(data, tasks, some) {
  const ofJob = (j) => tasks.filter((task) => task.job === j);
  return some.flatMap((task) => {
    const { joins, after } = data.jobs[task.job];
    const before = joins[task.position];
    if (!before) return [];
    const sources = before.length
      ? ofJob(task.job).filter(({ position }) => before.includes(position))
      : after.map((j) => ofJob(j).reduce((a, b) => (b.plannedEnd > a.plannedEnd ? b : a)));
    return sources.map((source) => [source, task]);
  });
}

const stepName = ({ step, label }) => (label && label !== step ? `${step} ${label}` : step);

function textWidth(text) {
  return [...text].reduce((width, letter) => width + (letter > "\u2e7f" ? 11 : 6.3), 2);
}

function describeTask(data, task) {
  const time = (planned, triangle, isEnd) =>
    `${shownTime(data, planned, isEnd)} (${triangle.map((t) => shownTime(data, t, isEnd)).join(" / ")})`;
  return [
    `${data.jobs[task.job].name}, step ${stepName(task)} ${task.status}`,
    `on ${data.machines[task.machine].name}`,
    `start ${time(task.plannedStart, task.start)}`,
    `end ${time(task.plannedEnd, task.end, true)}`,
  ].join("\n");
}
