// Finding an order, and keeping it in view.

// The orders that match, the best first: by the whole name, its beginning, any part, and a route.
function matchesFor(orders, sought) {
  const rank = ({ name, routes }) => {
    const own = name.toLowerCase();
    const onRoute = [...routes.values()].some((route) => route.toLowerCase().includes(sought));
    return [own === sought, own.startsWith(sought), own.includes(sought), onRoute].indexOf(true);
  };
  const ranked = orders.map((order) => [rank(order), order]).filter(([place]) => place >= 0);
  ranked.sort(([a, one], [b, other]) => a - b || one.name.localeCompare(other.name, "en", { numeric: true }));
  return ranked.map(([, order]) => order);
}

// `rows` are the table's, in the order that they have without a search. A sort by a column stays.
function showMatches(rows, matches) {
  const byJob = new Map(rows.map((row) => [Number(row.dataset.job), row]));
  const isSorted = byId("due").querySelector("th[aria-sort]");
  for (const row of rows) row.hidden = Boolean(matches);
  for (const row of matches?.map(({ index }) => byJob.get(index)) ?? rows) {
    row.hidden = false;
    if (!isSorted) row.parentNode.append(row);
  }
}

function drawSteps(data, order, tasks) {
  const row = (task) => html("tr", {}, [
    stepName(task), nameOf(data, task.machine), task.people, shownTime(data, task.plannedStart, task.closes),
    shownTime(data, task.plannedEnd, task.lasts), [STATUSES[task.status] ?? task.status, task.odds && "if needed"].filter(Boolean).join(", "),
  ].map((text) => html("td", { class: "words" }, text)));
  const header = headerRow(["step", "machine", data.resources.length > data.machines ? "who" : "", "start", "end", ""]);
  return [html("caption", {}, `The steps of ${order.name}`), html("thead", {}, header), html("tbody", {}, tasks.map(row))];
}

// Scrolls the chart alone, to the order's first bar that is not finished. Returns that bar.
function scrollToOrder(job) {
  const bars = [...document.querySelectorAll(`#gantt [data-task][data-order="${job}"]`)];
  bars.sort((a, b) => a.classList.contains("finished") - b.classList.contains("finished") || a.x.baseVal.value - b.x.baseVal.value);
  const chart = byId("chart");
  if (bars.length) chart.scrollTo(bars[0].x.baseVal.value - chart.clientWidth / 4, bars[0].y.baseVal.value - 60);
  return bars[0];
}
