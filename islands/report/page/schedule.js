// Times on the clock, as in islands/shop/calendar.py, and the same table as schedule.csv.

function clockTime({ calendar }, time, isEnd = false) {
  const { monday, offset, begins, done, unitSeconds } = calendar;
  const back = Number(isEnd && Math.round(time * unitSeconds) > 0);
  const worked = Math.round(time * unitSeconds + offset) - back;
  const [weeks, rest] = [Math.floor(worked / done.at(-1)), worked % done.at(-1)];
  const span = done.findLastIndex((sum) => sum <= rest);
  const seconds = weeks * 604800 + begins[span] + rest - done[span] + back;
  return new Date(Date.parse(`${monday}Z`) + 1000 * seconds).toISOString().slice(0, 19).replace("T", " ");
}

const shownTime = (data, time, isEnd) =>
  data.calendar ? clockTime(data, time, isEnd).slice(0, 16) : figure(time);

function scheduleCsv(data, { tasks }) {
  const parts = (name) => ["optimistic", "likely", "pessimistic"].map((part) => `${name}_${part}`);
  const extra = [["label", data.isLabelled], ["status", tasks.some((task) => task.status)]]
    .filter(([, wanted]) => wanted).map(([name]) => name);
  const header = ["job", "operation", "machine", "planned_start", "planned_end",
    ...parts("start"), ...parts("end"), "start", "end", ...extra];
  const [begins, ends] = [false, true].map((isEnd) => (time) =>
    data.calendar ? clockTime(data, time, isEnd) : time);
  const rows = tasks.toSorted((a, b) => a.plannedStart - b.plannedStart).map((task) => {
    const end = task.plannedEnd > task.plannedStart ? ends : begins;
    return [
      data.jobs[task.job].name, task.number, data.machines[task.machine].name,
      begins(task.plannedStart), end(task.plannedEnd), ...task.start.map(begins), ...task.end.map(end),
      ["finished", "running"].includes(task.status) ? begins(task.plannedStart) : "",
      task.status === "finished" ? end(task.plannedEnd) : "",
      ...extra.map((name) => task[name]),
    ];
  });
  const cell = (value) => {
    const isFormula = typeof value === "string" && /^'*[=+\-@\t\r]/.test(value);
    const text = (isFormula ? "'" : "") + value;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = [header, ...rows].map((row) => row.map(cell).join(",") + "\n").join("");
  return /[^\0-\x7f]/.test(text) ? "\ufeff" + text : text;
}
