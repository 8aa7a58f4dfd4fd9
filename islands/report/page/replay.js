// A schedule's times from its sequence, as in islands/kernels/decode.py. Storing them for every
// schedule would make the page several times larger. Times are in ticks until the end.

async function unpack([type, text]) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new globalThis[type](await new Response(inflated).arrayBuffer());
}

const [NEW, FIRST_OPEN] = [-1, -2];
const ZERO = [0, 0, 0];
const expected = ([a, b, c]) => (a + 2 * b + c) / 4;
const MAXIMA = {
  rank: (x, y) =>
    (expected(x) - expected(y) || x[1] - y[1] || x[2] - x[0] - (y[2] - y[0])) >= 0 ? x : y,
  componentwise: (x, y) => x.map((part, i) => Math.max(part, y[i])),
};

function after(windows, start, work) {
  const [begin, length] = [expected(start), expected(work)];
  let pause = 0;
  for (const [down, up] of windows) {
    if (length && down < begin + length + pause) pause += Math.max(0, up - Math.max(down, begin));
  }
  return start.map((part, i) => part + work[i] + pause);
}

async function replay(data, shop, solution) {
  const { floor, begun } = data;
  const sequence = (await unpack(solution.sequence)).slice(begun.length);
  const assignment = (await unpack(solution.assignment)).slice(begun.length);
  const later = MAXIMA[data.model.max];
  const inUnits = (time) => time.map((part) => part / data.ticks);
  const jobs = new Map(data.openJobs.map(([job, done], j) =>
    [job, { next: shop.firstOperation[j], number: done, end: floor?.release[j] ?? ZERO }]));
  const logs = data.machines.map((_, k) => ({
    windows: floor?.windows[k] ?? [],
    free: floor?.free[k] ?? ZERO,
    family: floor?.last_family[k],
    last: FIRST_OPEN,
    first: floor?.begun_start[k] ?? null,
    end: floor?.begun_end[k] ?? 0,
    load: floor?.begun_load[k] ?? 0,
  }));
  let makespan = floor?.begun_makespan ?? ZERO;

  const open = Array.from(sequence, (job, position) => {
    const [state, machine] = [jobs.get(job), assignment[position]];
    const [operation, log] = [state.next++, logs[machine]];
    const option = shop.machine.indexOf(machine, shop.firstOption[operation]);
    const time = Array.from(shop.triangle.subarray(3 * option, 3 * option + 3));
    const family = floor?.family[operation];
    const setup = floor?.setups[floor.setup_table[machine]][log.family][family] ?? ZERO;
    const [free, setUp] = [log.free, after(log.windows, log.free, setup)];
    const start = later(state.end, setUp);
    const end = (state.end = after(log.windows, start, time));
    const wasOn = data.isReplanned ? floor.earlier_machine[operation] : null;
    const stays = wasOn === null || (wasOn === machine && floor.earlier_before[operation] === log.last);
    Object.assign(log, { free: end, family, last: operation, end: expected(end) });
    log.first ??= expected(start);
    log.load += expected(setup) + expected(time);
    makespan = later(makespan, end);
    return {
      job,
      machine,
      number: ++state.number,
      label: data.labels[operation],
      start: inUnits(start),
      end: inUnits(end),
      plannedStart: expected(start) / data.ticks,
      plannedEnd: expected(end) / data.ticks,
      setup: expected(setup) ? inUnits([expected(free), expected(setUp)]) : null,
      status: stays ? "" : wasOn === NEW ? "new" : "changed",
    };
  });

  const usage = logs.map((log, k) => {
    const on = data.model.idle === "between" ? (log.first ?? 0) : 0;
    const off = data.model.idle === "horizon" ? expected(makespan) : log.end;
    const down = log.windows.reduce(
      (sum, [from, to]) => sum + Math.max(0, Math.min(off, to) - Math.max(on, from)), 0);
    const [load, idle] = inUnits([log.load, off - on - log.load - down]);
    const { cost_rate, power, idle_power } = data.machines[k];
    return { load, idle, cost: load * cost_rate, running: load * power, waiting: idle * idle_power };
  });
  return { tasks: [...begun, ...open], usage, makespan: inUnits(makespan) };
}
