// The Gantt chart. Bars are planned times; a triangle under a bar is its start, one over it its end.

const MOST_DETAILED = 400; // Operations; more would hide each other's triangles.

function drawGantt(data, { tasks, makespan }, zoom) {
  const detailed = tasks.length <= MOST_DETAILED;
  const [rowHeight, half] = detailed ? [42, 8] : [16, 6];
  byId("names").replaceChildren(...data.machines.map(({ name }) =>
    html("div", { title: name, style: `line-height:${rowHeight}px` }, name)));

  const width = (byId("gantt").clientWidth || 1000) * zoom;
  const bottom = rowHeight * data.machines.length;
  const last = tasks.reduce((most, task) => Math.max(most, task.end[2]), makespan[2]) || 1;
  const x = scale([0, last], 6, width - 16);
  const middle = (task) => (task.machine + 0.5) * rowHeight;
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
  }));
  const labels = tasks.flatMap((task) => {
    const [job, room] = [data.jobs[task.job], x(task.plannedEnd) - x(task.plannedStart)];
    const texts = [`${job} · ${task.label || task.number}`, `${job}·${task.number}`, job];
    const text = texts.find((candidate) => textWidth(candidate) < room);
    return text ? label(x(task.plannedStart) + room / 2, middle(task) + 4, text) : [];
  });
  const focus = svg("g");
  const picture = svg("svg", { style: `width:${width}px;height:${bottom + 20}px` },
    x.ticks(12 * zoom).flatMap((time) => [
      svg("path", { class: "grid", d: `M${x(time)} 0V${bottom}` }),
      label(x(time), bottom + 14, figure(time), "middle", { class: "tick" }),
    ]),
    svg("rect", { x: x(makespan[0]), width: x(makespan[2]) - x(makespan[0]), height: bottom, opacity: 0.05 }),
    svg("path", { d: `M${x(expected(makespan))} 0V${bottom}`, stroke: "#222", "stroke-dasharray": "4 3" }),
    detailed ? tasks.flatMap((task) => triangles(task)) : [],
    bars, labels, focus);

  picture.addEventListener("mouseover", ({ target }) => {
    const task = tasks[target.dataset.task];
    const ofJob = task ? tasks.filter(({ job }) => job === task.job) : [];
    focus.replaceChildren(...ofJob.flatMap((step) => triangles(step, "focus")));
    if (task && !target.firstChild) target.append(svg("title", {}, describeTask(data, task)));
  });
  byId("gantt").replaceChildren(picture);
  byId("key").textContent =
    `${withUnit("Bars are planned times", data.units.makespan)}. ` +
    (detailed ? "Triangles show" : "Point at a bar for triangles that show") +
    " the uncertain start (below) and end (above). The grey band is the makespan's triangle.";
}

function textWidth(text) {
  return [...text].reduce((width, letter) => width + (letter > "\u2e7f" ? 11 : 6.3), 2);
}

function describeTask(data, task) {
  const time = (planned, triangle) => `${figure(planned)} (${triangle.map(figure).join(" / ")})`;
  return [
    `${data.jobs[task.job]}, operation ${task.number} ${task.label}`,
    `on ${data.machines[task.machine].name}`,
    `start ${time(task.plannedStart, task.start)}`,
    `end ${time(task.plannedEnd, task.end)}`,
  ].join("\n");
}
