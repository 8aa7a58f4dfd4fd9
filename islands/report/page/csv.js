// The same table as schedule.csv.

function scheduleCsv(data, { tasks }) {
  const parts = (name) => ["optimistic", "likely", "pessimistic"].map((part) => `${name}_${part}`);
  const extra = Object.entries({
    label: data.jobs.some(({ labels }) => labels.some(Boolean)),
    status: tasks.some((task) => task.status),
    step: true,
    operator: data.resources.length > data.machines,
    route: data.jobs.some(({ routes }) => Object.keys(routes).length),
    batch: data.takesLoads,
    odds: data.hasOdds,
  }).filter(([, wanted]) => wanted).map(([name]) => name);
  const header = ["job", "operation", "machine", "planned_start", "planned_end",
    ...parts("start"), ...parts("end"), "start", "end", ...extra, "priority", "not_before", "unbroken"];
  const [begins, ends] = [false, true].map((isEnd) => (time) =>
    data.calendar ? clockTime(data, time, isEnd) : time);
  const rows = tasks.map((task) => {
    const [start, end] = [task.closes, task.lasts].map((isEnd) => (isEnd ? ends : begins));
    const times = task.cells ??
      [start(task.plannedStart), end(task.plannedEnd), ...task.start.map(start), ...task.end.map(end), "", ""];
    const texts = { ...task, operator: task.people, batch: task.batch || "", odds: task.odds ?? "" };
    const place = [data.jobs[task.job].name, task.position + 1, nameOf(data, task.machine)];
    const listed = [task.priority || "", task.notBefore ? begins(task.notBefore) : "", task.isUnbroken ? "yes" : ""];
    return [...place, ...times, ...extra.map((name) => texts[name]), ...listed];
  });
  const cell = (value) => {
    const isFormula = typeof value === "string" && /^'*[=+\-@\t\r]/.test(value);
    const text = (isFormula ? "'" : "") + value;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = [header, ...rows].map((row) => row.map(cell).join(",") + "\n").join("");
  return /[^\0-\x7f]/.test(text) ? "\ufeff" + text : text;
}
