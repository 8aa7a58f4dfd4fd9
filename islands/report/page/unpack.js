// A schedule's tasks, from the columns that schedules.py packed.

async function unpackColumn([length, width, text]) {
  const numbers = new (width === 4 ? Float32Array : Float64Array)(length);
  if (!text) return numbers;
  const deflated = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const bytes = new Uint8Array(numbers.buffer);
  planes.forEach((byte, i) => (bytes[(i % length) * width + Math.floor(i / length)] = byte));
  return numbers;
}

async function unpack(columns) {
  const entries = Object.entries(columns).map(async ([name, packed]) => [name, await unpackColumn(packed)]);
  return Object.fromEntries(await Promise.all(entries));
}

const expected = ([a, b, c]) => (a + 2 * b + c) / 4;

async function timetableOf(data, shop, solution) {
  const own = await unpack(solution.columns);
  const inUnits = (times) => times.map((time) => time / data.ticks);
  const paused = new Set(data.paused);
  let end = [0, 0, 0];
  const open = Array.from(own.choice, (choice, i) => {
    const option = shop.firstOption[i] + choice;
    const wait = [own.wait[i] - own.waitLess[i], own.wait[i], own.wait[i] + own.waitMore[i]];
    const start = end.map((part, k) => part + wait[k]);
    end = start.map((part, k) => part + shop.triangle[3 * option + k] + own.pause[i]);
    const setUp = expected(start) - own.setupLead[i];
    return {
      job: shop.job[i],
      position: shop.position[i],
      machine: shop.machine[option],
      operator: shop.operator[option],
      start: inUnits(start),
      end: inUnits(end),
      plannedStart: expected(start) / data.ticks,
      plannedEnd: expected(end) / data.ticks,
      setup: own.setup[i] ? inUnits([setUp - own.setup[i], setUp]) : null,
      status: ["", "changed", "new"][own.status[i]] || (paused.has(`${shop.job[i]} ${shop.position[i]}`) ? "paused" : ""),
      tie: own.tie[i],
    };
  });
  const tasks = [...data.begun, ...open.filter((task) => task.machine >= 0)]
    .map((task) => {
      const { steps, labels, routes, heldUntil } = data.jobs[task.job];
      const [choice, route] = routes[task.position] ?? ["", ""];
      // Between two shifts, work of no length closes the first, unless it is held until then.
      const isInstant = task.plannedEnd <= task.plannedStart;
      const [closes, lasts] = [isInstant && task.plannedEnd > heldUntil, !isInstant || task.plannedEnd > heldUntil];
      return { tie: -1, ...task, closes, lasts, step: steps[task.position], label: labels[task.position], choice, route };
    })
    .sort((a, b) => a.plannedStart - b.plannedStart || a.tie - b.tie);
  const usage = data.resources.map(({ rates: [cost, power, idlePower] }, k) => {
    const [load, idle] = [own.load[k], own.idle[k] ?? 0];
    return { load, idle, cost: load * cost, running: load * power, waiting: idle * idlePower };
  });
  const [ofJob, ofResource] = [data.jobs, data.resources].map((things) => things.map(() => []));
  for (const task of tasks) {
    ofJob[task.job].push(task);
    for (const resource of [task.machine, task.operator]) ofResource[resource]?.push(task);
  }
  const { onTime, jobEnd, promise, busy, overall } = own;
  const delays = await unpack(solution.delays);
  return { tasks, ofJob, ofResource, usage, makespan: solution.makespan, onTime, jobEnd, promise, busy, overall, delays };
}
