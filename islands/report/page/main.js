// Puts the views on the page, and keeps them on the same schedule.

const data = JSON.parse(byId("data").textContent);
const shop = await unpack(data.columns);
let chosen, timetable;

function highlight(kind, id) {
  for (const mark of document.querySelectorAll(`.${kind}`)) mark.classList.remove(kind);
  const marks = document.querySelectorAll(`[data-id="${id}"]`);
  for (const mark of marks) mark.classList.add(kind);
  return [...marks];
}

function redrawGantt() {
  if (timetable) drawGantt(data, timetable, 2 ** byId("zoom").value);
}

async function choose(id) {
  const solution = (chosen = data.solutions.find((candidate) => candidate.id === id));
  const unpacked = await timetableOf(data, shop, solution);
  if (solution !== chosen) return; // A later click has overtaken this one.
  timetable = unpacked;
  for (const mark of highlight("selected", id)) {
    const list = byId("list");
    const hidden = (top) => top < 25 || top > list.clientHeight - 25;
    if (mark instanceof SVGElement) mark.parentNode.append(mark);
    else if (hidden(mark.offsetTop - list.scrollTop)) list.scrollTop = mark.offsetTop - 90;
  }
  const isRecommended = id === data.recommended;
  byId("heading").textContent = `Schedule ${id}${isRecommended ? " (recommended)" : ""}`;
  byId("trade-off").textContent =
    isRecommended ? "" : `Against the recommended schedule, it ${solution.tradeOff}.`;
  byId("figures").replaceChildren(...drawFigures(data, solution));
  byId("machines").replaceChildren(...drawMachines(data, timetable));
  byId("due").replaceChildren(...drawDueDates(data, timetable));
  byId("risk").replaceChildren(drawRisk(solution, timetable));
  byId("risk-text").textContent = `${solution.riskText} From ${figure(data.draws)} draws.`;
  redrawGantt();
}

function download() {
  const url = URL.createObjectURL(new Blob([scheduleCsv(data, timetable)], { type: "text/csv" }));
  html("a", { href: url, download: `schedule-${chosen.id}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

const { run } = data;
byId("summary").textContent = `${data.size}. Search: ${run.search}, seed ${run.seed}, ` +
  `${figure(run.generations)} generations in ${run.search_seconds.toFixed(1)} s.`;
byId("dates").hidden = data.jobs.every((job) => job.due === null);
byId("why").textContent = data.why;
byId("scatters").append(...drawScatters(data));
byId("parallel").append(drawParallel(data));
byId("front").append(...drawTable(data));
byId("convergence").append(...drawConvergence(data));

const idAt = (event) => Number(event.target.closest("[data-id]")?.dataset.id);
addEventListener("click", (event) => idAt(event) && choose(idAt(event)));
addEventListener("keydown", (event) => event.key === "Enter" && idAt(event) && choose(idAt(event)));
addEventListener("mouseover", (event) => highlight("hovered", idAt(event)));
addEventListener("resize", redrawGantt);
matchMedia("print").addEventListener("change", redrawGantt);
byId("zoom").addEventListener("input", redrawGantt);
byId("download").addEventListener("click", download);
await choose(data.recommended);
