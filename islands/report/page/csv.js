// Times on the clock, as in islands/shop/calendar.py, and the same table as schedule.csv.

function clockTime({ calendar }, time, isEnd = false) {
  const { monday, offset, spans, irregular, weekly, unitSeconds } = calendar;
  const back = Number(isEnd && Math.round(time * unitSeconds) > 0);
  const worked = Math.round(time * unitSeconds + offset) - back;
  const weeks = Math.max(0, Math.floor((worked - irregular) / weekly));
  const rest = worked - weeks * weekly;
  const [begin, done] = spans.findLast(([, sum]) => sum <= rest);
  const seconds = weeks * 604800 + begin + rest - done + back;
  return new Date(Date.parse(`${monday}Z`) + 1000 * seconds).toISOString().slice(0, 19).replace("T", " ");
}

const shownTime = (data, time, isEnd) =>
  data.calendar ? clockTime(data, time, isEnd).slice(0, 16) : figure(time);

function scheduleCsv(data, { tasks }) {
  const parts = (name) => ["optimistic", "likely", "pessimistic"].map((part) => `${name}_${part}`);
  const extra = [["label", data.isLabelled], ["status", tasks.some((task) => task.status)], ["step", true]]
    .filter(([, wanted]) => wanted).map(([name]) => name);
  const header = ["job", "operation", "machine", "planned_start", "planned_end",
    ...parts("start"), ...parts("end"), "start", "end", ...extra];
  const [begins, ends] = [false, true].map((isEnd) => (time) =>
    data.calendar ? clockTime(data, time, isEnd) : time);
  const rows = tasks.map((task) => {
    const end = task.plannedEnd > task.plannedStart ? ends : begins;
    return [
      data.jobs[task.job].name, task.position + 1, data.machines[task.machine].name,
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
