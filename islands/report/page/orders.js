// The orders: when each is due, ends and can be promised, and why it is late.

function ordersOf(data, timetable) {
  const orders = data.jobs.map((job, j) => {
    const tasks = timetable.ofJob[j];
    const end = tasks.reduce((last, task) => Math.max(last, task.plannedEnd), timetable.jobEnd[j]);
    const isEnd = tasks.every((task) => task.lasts || task.plannedEnd < end);
    const routes = new Map(tasks.filter((task) => task.choice && !task.odds).map((task) => [task.choice, task.route]));
    const [promise, chance] = [timetable.promise[j], timetable.onTime[j]];
    const late = lateness(data, job, end, isEnd);
    const kept = timetable.kept[j];
    return { ...job, index: j, end, isEnd, late, kept, isBroken: kept < data.safe && promise > data.now, isAtRisk: !late && chance < data.safe, promise, chance, routes, why: [], hinges: [] };
  });
  for (const [j, choice, route] of data.taken) orders[j].routes.set(choice, route);
  timetable.delays.job?.forEach((j, row) => (orders[j].late || orders[j].isAtRisk) && orders[j].why.push(saidDelay(data, timetable, row)));
  const { job, outcome, promise } = timetable.hinges;
  job.forEach((j, row) => orders[j].hinges.push(`${shownTime(data, promise[row], true)} ${data.outcomes[outcome[row]]}`));
  return orders;
}

// An order has one colour in every table.
const colourOf = ({ late, isBroken, isAtRisk }) => (late || isBroken ? "late" : isAtRisk ? "at-risk" : "");
const shownEndOf = (data, { end, isEnd }) => shownTime(data, end, isEnd);
const shownPromise = (data, { promise, end, isEnd }) => shownTime(data, promise, isEnd || promise > end);

// With dates it is by the clock, nights and weekends included.
function lateness(data, { due, dueSeconds }, end, isEnd) {
  if (due === null || end < due || (end === due && (isEnd || !end))) return 0;
  const seconds = data.calendar && secondsPassed(data, end, isEnd) - dueSeconds;
  return seconds > 0 ? seconds / data.calendar.unitSeconds : end - due;
}

function saidDelay(data, { delays, ofJob, ofResource, ofPost }, row) {
  const [[cause, phrase], detail] = [data.causes[delays.cause[row]], delays.detail[row]];
  const task = ofJob[delays.job[row]].find(({ position }) => position === delays.operation[row]);
  const resource = data.byOperator.includes(cause) ? task.operator : task?.machine;
  const name = cause === "order" ? data.jobs[detail].name : cause === "stock" ? data.items[detail] : nameOf(data, resource);
  const text = `${duration(data, delays.time[row])} ${phrase.replace("{}", () => name)}`;
  if (cause === "order" || cause === "stock" || !detail) return text;
  const queue = resource < data.machines ? ofResource[resource] : ofPost[data.posts[resource]];
  const place = queue.indexOf(task.load[0]);
  const ahead = [...new Set(queue.slice(Math.max(0, place - detail), place).map(({ job }) => data.jobs[job].name))];
  const more = ahead.length > data.mostAhead ? ` and ${figure(ahead.length - data.mostAhead)} more` : "";
  return `${text} behind ${ahead.slice(0, data.mostAhead).join(", ")}${more}`;
}

function verdictOn(orders) {
  const due = orders.filter((order) => order.due !== null);
  if (!due.length) return "No order has a due date.";
  const late = due.filter((order) => order.late).length;
  const unsafe = due.filter((order) => order.isAtRisk).length;
  const planned = late ? `${figure(late)} of ${figure(due.length)} orders ${late === 1 ? "is" : "are"} planned late.` : "No order is planned late.";
  return planned + (unsafe ? ` ${figure(unsafe)}${late ? " more" : ""} ${unsafe === 1 ? "has" : "have"} less than a 90% chance of being on time.` : "");
}

// Broken promises come first, and then the latest and least safe.
function drawOrders(data, orders) {
  const [hasDue, hasRoutes] = [orders.some(({ due }) => due !== null), orders.some(({ routes }) => routes.size)];
  const text = (value, kind = "") => html("td", { class: kind }, value);
  const routesOf = ({ routes }) => [...routes].map((pair) => pair.join(": ")).join("; ");
  const shownDue = ({ due, dueDate }) => (dueDate ? shownEnd(data, dueDate) : due === null ? "" : figure(due));
  const columns = [
    ["order", (order) => order.name, (order) => text(order.name)],
    hasDue && ["due", (order) => (order.dueDate ? +asDate(order.dueDate) : order.due ?? Infinity), (order) => text(shownDue(order))],
    ["planned end", (order) => order.end, (order) => text(shownEndOf(data, order))],
    hasDue && ["late by", (order) => order.late, (order) => text(order.late ? duration(data, order.late) : "")],
    [`promise${data.proviso && `, ${data.proviso}`}`, (order) => order.promise, (order) => text(shownPromise(data, order))],
    hasDue && ["on time", (order) => order.chance, ({ due, chance }) =>
      (due === null ? text("") : html("td", { class: "share", style: `--share:${chance}%` }, `${chance}%`))],
    orders.some(({ promised }) => promised !== null) && ["was promised for", (order) => order.kept,
      ({ promised, kept }) => text(promised === null ? "" : `${shownMoment(data, promised)} (${kept}%)`)],
    hasRoutes && ["route", routesOf, (order) => text(routesOf(order), "words")],
    orders.some(({ hinges }) => hinges.length) && ["promise hangs on", (order) => order.hinges.length,
      ({ hinges }) => html("td", {}, hinges.map((hinge) => html("div", {}, hinge)))],
    orders.some(({ why }) => why.length) && ["where its time goes", (order) => order.why.join(), (order) => text(order.why.join("; "), "words why")],
  ].filter(Boolean);
  const row = (order) =>
    html("tr", { class: colourOf(order), "data-job": order.index, tabindex: 0 }, columns.map(([, , cell]) => cell(order)));
  const sorted = orders.toSorted((a, b) => b.isBroken - a.isBroken || b.late - a.late || a.chance - b.chance || a.end - b.end);
  return sortable(columns, new Map(sorted.map((order) => [order, row(order)])));
}

// The steps that may wait only so long, the least safe first.
function drawWaits(data, { waits }) {
  const row = ([job, step, length, limit, isBreached, chance]) => html("tr", { class: isBreached ? "late" : "" },
    [job, step, duration(data, length), duration(data, limit)].map((text) => html("td", {}, text)),
    html("td", { class: "share", style: `--share:${chance}%` }, `${chance}%`));
  return [html("thead", {}, headerRow(["order", "step", "planned wait", "allowed", "breached in the draws"])), html("tbody", {}, waits.map(row))];
}
