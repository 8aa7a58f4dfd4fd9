// How busy each machine or operator is, day by day.

const DAYS_ACROSS = 15; // As many as a sheet of paper holds.
const daysOf = (data, { busy }) => data.periods.slice(0, busy.length / data.resources.length);

function drawLoads(data, timetable) {
  const [days, most] = [daysOf(data, timetable), Math.max(...timetable.overall)];
  const cell = (percent) => (percent < 0
    ? html("td", { class: "quiet" }, "off")
    : html("td", { class: "heat", style: `--share:${percent}%` }, `${percent}%`));
  return Array.from({ length: Math.max(1, Math.ceil(days.length / DAYS_ACROSS)) }, (_, part) => {
    const [first, shown] = [part * DAYS_ACROSS, days.slice(part * DAYS_ACROSS, (part + 1) * DAYS_ACROSS)];
    const rows = data.resources.flatMap(({ name, queues }, k) => {
      const cells = [timetable.overall[k], ...shown.map((_, day) => timetable.busy[k * days.length + first + day])].map(cell);
      return queues ? html("tr", { class: timetable.overall[k] === most ? "busiest" : "" }, html("td", {}, name), cells) : [];
    });
    return html("table", {}, html("thead", {}, headerRow(["", "overall", ...shown.map(({ name }) => name)])), html("tbody", {}, rows));
  });
}
