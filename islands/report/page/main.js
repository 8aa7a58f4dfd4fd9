// Puts the views on the page, and keeps them on the same schedule.

const data = JSON.parse(byId("data").textContent);
const shop = await unpack(data.columns);
let chosen, timetable, orders, pickedJob;

function highlight(kind, id) {
  for (const mark of document.querySelectorAll(`.${kind}`)) mark.classList.remove(kind);
  const marks = document.querySelectorAll(`[data-id="${id}"]`);
  for (const mark of marks) mark.classList.add(kind);
  return [...marks];
}

function redrawGantt() {
  if (!timetable) return;
  drawGantt(data, timetable, orders, { view: byId("view").value, zoom: 2 ** byId("zoom").value });
  markOrders();
}

// The orders that the search finds stay in the table. They, or the one clicked, stand out below.
function markOrders() {
  const [sought, found] = [byId("search").value.trim().toLowerCase(), new Set()];
  for (const row of byId("due").tBodies[0].rows) {
    const order = orders[row.dataset.job];
    row.hidden = ![order.name, ...order.routes.values()].some((text) => text.toLowerCase().includes(sought));
    row.classList.toggle("picked", order.index === pickedJob);
    if (!row.hidden) found.add(order.index);
  }
  const marked = pickedJob === undefined ? found : new Set([pickedJob]);
  for (const mark of document.querySelectorAll("[data-order]")) mark.classList.toggle("faded", !marked.has(Number(mark.dataset.order)));
}

function redrawWork() {
  const day = data.periods[byId("day").value];
  byId("work").replaceChildren(...(day ? drawWorkLists(data, timetable, day, byId("whose").value === "operator") : []));
}

async function choose(id) {
  const solution = (chosen = data.solutions.find((candidate) => candidate.id === id));
  const unpacked = await timetableOf(data, shop, solution);
  if (solution !== chosen) return; // A later click has overtaken this one.
  [timetable, orders] = [unpacked, ordersOf(data, unpacked)];
  for (const mark of highlight("selected", id)) {
    const list = byId("list");
    const hidden = (top) => top < 25 || top > list.clientHeight - 25;
    if (mark instanceof SVGElement) mark.parentNode.append(mark);
    else if (hidden(mark.offsetTop - list.scrollTop)) list.scrollTop = mark.offsetTop - 90;
  }
  const isRecommended = id === data.recommended;
  byId("heading").textContent = `Schedule ${id}${isRecommended ? " (recommended)" : ""}`;
  for (const id of ["trade-off", "against"]) {
    byId(id).textContent = isRecommended ? "" : `Against the recommended schedule, schedule ${solution.id} ${solution.tradeOff}.`;
  }
  byId("figures").replaceChildren(...drawFigures(data, solution));
  byId("machines").replaceChildren(...drawMachines(data, solution, timetable));
  byId("verdict").textContent = verdictOn(orders);
  byId("due").replaceChildren(...drawOrders(data, orders));
  byId("limits").hidden = !solution.waits.length;
  byId("waits").replaceChildren(...drawWaits(data, solution));
  byId("bottleneck").textContent = solution.bottleneck;
  byId("loads").replaceChildren(...drawLoads(data, timetable));
  const [days, day] = [daysOf(data, timetable), Number(byId("day").value)];
  byId("day").replaceChildren(...days.map(({ name }, value) => html("option", { value }, name)));
  byId("day").value = Math.min(day, days.length - 1);
  byId("risk").replaceChildren(drawRisk(solution, timetable));
  byId("risk-text").textContent = `${solution.riskText} From ${figure(data.draws)} draws.`;
  redrawGantt();
  redrawWork();
}

function download() {
  const url = URL.createObjectURL(new Blob([scheduleCsv(data, timetable)], { type: "text/csv" }));
  html("a", { href: url, download: `schedule-${chosen.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

const { run } = data;
byId("summary").textContent = `${data.size}. Search: ${run.search}, seed ${run.seed}, ` +
  `${figure(run.generations)} generations in ${run.search_seconds.toFixed(1)} s.`;
byId("warnings").hidden = !data.warnings.length;
byId("doubts").append(...data.warnings.map((text) => html("li", {}, text)));
byId("hints").textContent = data.hints.join(" ");
for (const choice of document.querySelectorAll(".with-operators")) choice.hidden = data.resources.length === data.machines;
if (data.jobs.every((job) => job.due === null)) byId("dates").before(byId("trade-offs"), byId("chosen"));
byId("why").textContent = data.why;
byId("scatters").append(...drawScatters(data));
byId("parallel").append(drawParallel(data));
byId("front").append(...drawTable(data));
byId("convergence").append(...drawConvergence(data));

const idAt = (event) => Number(event.target.closest("[data-id]")?.dataset.id);
function activate(event) {
  const job = event.target.closest("[data-job]")?.dataset.job;
  if (idAt(event)) choose(idAt(event));
  if (job === undefined) return;
  pickedJob = Number(job) === pickedJob ? undefined : Number(job);
  markOrders();
}
addEventListener("click", activate);
addEventListener("keydown", (event) => event.key === "Enter" && activate(event));
addEventListener("mouseover", (event) => highlight("hovered", idAt(event)));
addEventListener("resize", redrawGantt);
matchMedia("print").addEventListener("change", redrawGantt);
for (const id of ["zoom", "view"]) byId(id).addEventListener("input", redrawGantt);
byId("search").addEventListener("input", markOrders);
for (const id of ["day", "whose"]) byId(id).addEventListener("input", redrawWork);
byId("download").addEventListener("click", download);
await choose(data.first);
