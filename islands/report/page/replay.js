// A schedule's times from its sequence, as in islands/shop/replay.py. Storing them for every
// schedule would make the page several times larger. Times are in ticks until the end.

async function unpack([type, text]) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new globalThis[type](await new Response(inflated).arrayBuffer());
}

const ZERO = [0, 0, 0];
const expected = ([a, b, c]) => (a + 2 * b + c) / 4;
const add = (x, y) => x.map((part, i) => part + y[i]);
const MAXIMA = {
  rank: (x, y) =>
    (expected(x) - expected(y) || x[1] - y[1] || x[2] - x[0] - (y[2] - y[0])) >= 0 ? x : y,
  componentwise: (x, y) => x.map((part, i) => Math.max(part, y[i])),
};

async function replay(data, shop, solution) {
  const sequence = await unpack(solution.sequence);
  const assignment = await unpack(solution.assignment);
  const later = MAXIMA[data.model.max];
  const inUnits = (time) => time.map((part) => part / data.ticks);
  const next = Array.from(shop.firstOperation);
  const jobEnd = data.jobs.map(() => ZERO);
  const logs = data.machines.map(() => ({ first: null, last: ZERO, load: 0 }));

  const tasks = Array.from(sequence, (job, position) => {
    const [operation, machine] = [next[job]++, assignment[position]];
    const option = shop.machine.indexOf(machine, shop.firstOption[operation]);
    const time = Array.from(shop.triangle.subarray(3 * option, 3 * option + 3));
    const log = logs[machine];
    const start = later(jobEnd[job], log.last);
    const end = (jobEnd[job] = log.last = add(start, time));
    log.first ??= start;
    log.load += expected(time);
    return {
      job,
      machine,
      number: operation - shop.firstOperation[job] + 1,
      label: data.labels[operation],
      start: inUnits(start),
      end: inUnits(end),
      plannedStart: expected(start) / data.ticks,
      plannedEnd: expected(end) / data.ticks,
    };
  });

  const makespan = jobEnd.reduce(later);
  const usage = logs.map((log, k) => {
    const on = data.model.idle === "between" ? (log.first ?? ZERO) : ZERO;
    const off = data.model.idle === "horizon" ? makespan : log.last;
    const load = log.load / data.ticks;
    const idle = (expected(off) - expected(on) - log.load) / data.ticks;
    const { cost_rate, power, idle_power } = data.machines[k];
    return { load, idle, cost: load * cost_rate, running: load * power, waiting: idle * idle_power };
  });
  return { tasks, usage, makespan: inUnits(makespan) };
}

// The same table as schedule.csv.
function scheduleCsv(data, { tasks }) {
  const parts = (name) => ["optimistic", "likely", "pessimistic"].map((part) => `${name}_${part}`);
  const labelled = (cell) => (data.labels.some(Boolean) ? [cell] : []);
  const header = ["job", "operation", "machine", "planned_start", "planned_end",
    ...parts("start"), ...parts("end"), "start", "end", ...labelled("label")];
  const rows = tasks.toSorted((a, b) => a.plannedStart - b.plannedStart).map((task) => [
    data.jobs[task.job], task.number, data.machines[task.machine].name,
    task.plannedStart, task.plannedEnd, ...task.start, ...task.end, "", "", task.label,
  ].slice(0, header.length));
  const cell = (value) => {
    const isFormula = typeof value === "string" && /^'*[=+\-@\t\r]/.test(value);
    const text = (isFormula ? "'" : "") + value;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = [header, ...rows].map((row) => row.map(cell).join(",") + "\n").join("");
  return /[^\0-\x7f]/.test(text) ? "\ufeff" + text : text;
}
