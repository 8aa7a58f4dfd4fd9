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
    const pause = [own.pause[i] - own.pauseLess[i], own.pause[i], own.pause[i] + own.pauseMore[i]];
    end = start.map((part, k) => part + shop.triangle[3 * option + k] + pause[k]);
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
      batch: own.batch[i],
      priority: own.priority[i],
      notBefore: own.notBefore[i],
      isUnbroken: own.unbroken[i] > 0,
      work: expected([...shop.triangle.slice(3 * option, 3 * option + 3)]) / data.ticks,
      isHeld: own.isHeld[i] > 0,
      isUnstaffed: own.isUnstaffed[i] > 0,
    };
  });
  const tasks = [...data.begun, ...open.filter((task) => task.machine >= 0)]
    .map((task) => {
      const { steps, labels, routes, pins, odds, heldUntil } = data.jobs[task.job];
      const [choice, route] = routes[task.position] ?? ["", ""];
      // Between two shifts, work of no length closes the first, unless it is held until then.
      const isInstant = task.plannedEnd <= task.plannedStart;
      const [closes, lasts] = [isInstant && task.plannedEnd > heldUntil, !isInstant || task.plannedEnd > heldUntil];
      return { tie: -1, ...task, closes, lasts, step: steps[task.position], label: labels[task.position], choice, route,
        isPinned: pins.includes(task.position), odds: odds[task.position] };
    })
    .sort((a, b) => a.plannedStart - b.plannedStart || a.tie - b.tie);
  const usage = data.resources.map(({ rates: [cost, power, idlePower] }, k) => {
    const [load, idle] = [own.load[k], own.idle[k] ?? 0];
    return { load, idle, cost: load * cost, running: load * power, waiting: idle * idlePower };
  });
  // A person's entry in `ofResource` has their stretches of work, and a post's in `ofPost` its tasks.
  const [ofJob, ofResource, ofPost] = [data.jobs, data.resources, data.resources].map((things) => things.map(() => []));
  const [loads, stretches] = [new Map(), stretchesByTask(await unpack(solution.stretches))];
  for (const task of tasks) {
    ofJob[task.job].push(task);
    ofResource[task.machine].push(task);
    task.load = (task.batch && loads.get(task.batch)) || [];
    loads.set(task.batch, task.load);
    task.load.push(task);
    task.stretches = stretches.get(`${task.load[0].job} ${task.load[0].position}`);
    if (task.stretches) task.operator = task.stretches[0].operator;
    const turns = task.stretches?.filter(({ operator }, i) => operator !== task.stretches[i - 1]?.operator) ?? [task];
    const isRelief = (turn, i) => i > 0 && turn.place === turns[i - 1].place;
    task.people ??= turns.map((turn, i) => (!i ? "" : isRelief(turn, i) ? "; " : " + ") + nameOf(data, turn.operator)).join("");
    task.handovers = turns.filter(isRelief);
    task.crew = turns.length - task.handovers.length;
    if (task.operator < 0 || task.isUnstaffed) continue;
    if (task === task.load[0]) ofPost[data.posts[task.operator]].push(task);
    const own = task.stretches?.map((stretch) => ({ ...task, ...stretch, closes: false, lasts: true, whole: task })) ?? [task];
    for (const stretch of own) ofResource[stretch.operator].push(stretch);
  }
  for (const list of ofResource.slice(data.machines)) list.sort((a, b) => a.plannedStart - b.plannedStart);
  const { onTime, kept, jobEnd, promise, busy, overall, news, moved } = own;
  const [delays, hinges] = [await unpack(solution.delays), await unpack(solution.hinges)];
  return { tasks, ofJob, ofResource, ofPost, usage, makespan: solution.makespan, onTime, kept, jobEnd, promise, busy, overall, news, moved, delays, hinges };
}

function stretchesByTask({ job, position, person, start, end, place }) {
  const found = new Map();
  job.forEach((j, row) => {
    const key = `${j} ${position[row]}`;
    found.set(key, [...(found.get(key) ?? []), { operator: person[row], plannedStart: start[row], plannedEnd: end[row], place: place[row] }]);
  });
  return found;
}
