// Day by day: what each machine or operator does, and how busy it is.

const daysOf = (data, { busy }) => data.periods.slice(0, busy.length / data.resources.length);

function drawWorkLists(data, { ofResource }, day, byOperator) {
  const onDay = (start, end, closes) => (closes ? start > day.start && start <= day.end
    : start < day.end && (end > day.start || start >= day.start));
  const at = (time, isEnd) => shownTime(data, time, isEnd).replace(`${day.name}, `, "");
  const row = (kind, [start, end, closes], ...texts) => html("tr", { class: kind },
    [`${at(start, closes)} – ${at(end, closes || end > start)}`, ...texts].map((text) => html("td", { class: "words" }, text)));
  const lists = data.resources.flatMap(({ name }, k) => {
    if (k >= data.machines !== byOperator) return [];
    const rows = ofResource[k].flatMap((task) => {
      const [order, span] = [data.jobs[task.job].name, [task.plannedStart, task.plannedEnd, task.closes]];
      const other = [byOperator ? nameOf(data, task.machine) : task.people, task.load.length > 1 && `load ${task.batch}`].filter(Boolean).join(", ");
      const isSetUp = !byOperator && task.setup && onDay(...task.setup);
      return [
        ...(isSetUp ? [row("quiet", task.setup, order, "setup", "")] : []),
        ...(onDay(...span) ? [row("", span, order, stepName(task) + (task.odds ? ", if needed" : ""), other)] : []),
      ];
    });
    return rows.length ? html("div", {}, html("table", {}, html("caption", {}, name), html("tbody", {}, rows))) : [];
  });
  return lists.length ? lists : [html("p", {}, "No work is planned.")];
}

function drawLoads(data, timetable) {
  const [days, most] = [daysOf(data, timetable), Math.max(...timetable.overall)];
  const cell = (percent) => (percent < 0
    ? html("td", { class: "quiet" }, "off")
    : html("td", { class: "heat", style: `--share:${percent}%` }, `${percent}%`));
  const rows = data.resources.flatMap(({ name, queues }, k) => {
    const cells = [timetable.overall[k], ...days.map((_, day) => timetable.busy[k * days.length + day])].map(cell);
    return queues ? html("tr", { class: timetable.overall[k] === most ? "busiest" : "" }, html("td", {}, name), cells) : [];
  });
  return [html("thead", {}, headerRow(["", "overall", ...days.map(({ name }) => name)])), html("tbody", {}, rows)];
}
