// Puts the views on the page, and keeps them on the same schedule and order.

const data = JSON.parse(byId("data").textContent);
data.baseline = new Map(data.baseline);
const shop = await unpack(data.columns);
let chosen, timetable, orders, orderRows, matches, pickedJob;

function highlight(kind, id) {
  for (const mark of document.querySelectorAll(`.${kind}`)) mark.classList.remove(kind);
  const marks = document.querySelectorAll(`[data-id="${id}"]`);
  for (const mark of marks) mark.classList.add(kind);
  return [...marks];
}

// The order that was clicked, or else the search's best match.
const jobInHand = () => pickedJob ?? matches?.[0]?.index;

function redrawGantt(zoom = 2 ** byId("zoom").value) {
  if (!timetable) return;
  const chart = byId("chart");
  const middle = chart.scrollLeft && (chart.scrollLeft + chart.clientWidth / 2) / chart.scrollWidth;
  drawGantt(data, timetable, orders, { view: byId("view").value, zoom, only: matches?.length ? jobInHand() : undefined });
  chart.scrollLeft = middle * chart.scrollWidth - chart.clientWidth / 2;
  markOrders();
}

function markOrders() {
  const job = jobInHand();
  const isNamed = pickedJob !== undefined || orders[job]?.name.toLowerCase() === byId("search").value.trim().toLowerCase();
  const marked = new Set(isNamed ? [job] : (matches ?? orders).map(({ index }) => index));
  for (const mark of document.querySelectorAll("[data-order]")) mark.classList.toggle("faded", !marked.has(Number(mark.dataset.order)));
  for (const row of document.querySelectorAll("[data-job]")) row.classList.toggle("picked", Number(row.dataset.job) === job);
  byId("steps").replaceChildren(...(job === undefined ? [] : drawSteps(data, orders[job], timetable.ofJob[job])));
  return scrollToOrder(job);
}

function search() {
  const sought = byId("search").value.trim();
  matches = sought ? matchesFor(orders, sought.toLowerCase()) : undefined;
  showMatches(orderRows, matches);
  byId("dates").classList.toggle("searching", Boolean(sought));
  byId("no-match").textContent = matches?.length === 0 ? `No order matches “${sought}”.` : "";
}

function redrawWork() {
  const [day, whose] = [data.periods[byId("day").value], byId("whose").value];
  byId("work").replaceChildren(...(day ? drawWorkLists(data, timetable, day, whose, `${data.title}. Schedule ${chosen.id}.`) : []));
  // With one machine or person chosen, the browser prints just that sheet.
  document.body.classList.toggle("sheets", !Number.isNaN(Number(whose)));
}

function compare() {
  const other = data.solutions.find(({ id }) => id === Number(byId("other").value));
  for (const id of ["trade-off", "against"]) byId(id).textContent = tradeOff(data, chosen, other);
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
    else if (list.contains(mark) && hidden(mark.offsetTop - list.scrollTop)) list.scrollTop = mark.offsetTop - 90;
  }
  const isRecommended = id === data.recommended;
  byId("heading").textContent = `Schedule ${id}${isRecommended ? " (recommended)" : ""}`;
  compare();
  byId("figures").replaceChildren(...drawFigures(data, solution));
  byId("machines").replaceChildren(...drawMachines(data, solution, timetable));
  byId("moved").textContent = solution.moved;
  byId("news").replaceChildren(...(solution.moved ? drawChanges(data, timetable, orders) : []));
  byId("verdict").textContent = verdictOn(orders);
  byId("due").replaceChildren(...drawOrders(data, orders));
  orderRows = [...byId("due").tBodies[0].rows];
  byId("stock").hidden = !solution.levels.length;
  byId("purchases").replaceChildren(...drawPurchases(solution));
  byId("levels").replaceChildren(...drawLevels(data, solution));
  byId("limits").hidden = !solution.waits.length;
  byId("waits").replaceChildren(...drawWaits(data, solution));
  byId("bottleneck").textContent = solution.bottleneck;
  byId("loads").replaceChildren(...drawLoads(data, timetable));
  const [days, day] = [daysOf(data, timetable), Number(byId("day").value)];
  byId("day").replaceChildren(...days.map(({ name }, value) => html("option", { value }, name)));
  byId("day").value = Math.min(day, days.length - 1);
  byId("risk").replaceChildren(drawRisk(data, solution, timetable));
  byId("risk-text").textContent = `${solution.riskText} ${solution.room}`;
  search();
  redrawGantt();
  redrawWork();
}

function download() {
  const url = URL.createObjectURL(new Blob([scheduleCsv(data, timetable)], { type: "text/csv" }));
  html("a", { href: url, download: `schedule-${chosen.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function activate(event) {
  const job = event.target.closest("[data-job]")?.dataset.job;
  if (idAt(event)) {
    history.replaceState(null, "", `#${idAt(event)}`); // So that it is still chosen after a reload.
    choose(idAt(event));
  }
  if (job !== undefined) pickedJob = Number(job) === pickedJob ? undefined : Number(job);
  const isAsked = job !== undefined || (event.key && event.target === byId("search"));
  if (isAsked && matches) redrawGantt();
  // The whole chart, so that its axis is in view too.
  if (isAsked && markOrders()) byId("chart").scrollIntoView({ block: "nearest" });
}

layOut(data);
const idAt = (event) => Number(event.target.closest("[data-id]")?.dataset.id);
addEventListener("click", activate);
addEventListener("keydown", (event) => event.key === "Enter" && activate(event));
addEventListener("mouseover", (event) => highlight("hovered", idAt(event)));
addEventListener("resize", () => redrawGantt());
addEventListener("beforeprint", () => redrawGantt(ON_PAPER));
addEventListener("afterprint", () => {
  redrawGantt();
  redrawWork();
});
for (const id of ["zoom", "view"]) byId(id).addEventListener("input", () => redrawGantt());
for (const id of ["day", "whose"]) byId(id).addEventListener("input", redrawWork);
byId("search").addEventListener("input", () => {
  pickedJob = undefined;
  search();
  redrawGantt();
  byId("dates").scrollIntoView();
});
byId("other").addEventListener("input", compare);
byId("download").addEventListener("click", download);
byId("print").addEventListener("click", () => {
  document.body.classList.add("sheets");
  print();
});
await choose(data.solutions.find(({ id }) => `#${id}` === location.hash)?.id ?? data.first);
