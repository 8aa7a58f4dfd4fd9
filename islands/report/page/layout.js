// The parts of the page that are the same for every schedule.

function layOut(data) {
  const { run } = data;
  document.title = `${data.title} · islands`;
  byId("title").textContent = data.title;
  byId("summary").textContent = `${data.size}. Search: ${run.search}, seed ${run.seed}, ` +
    `${figure(run.generations)} generations in ${run.search_seconds.toFixed(1)} s.`;
  byId("warnings").hidden = !data.warnings.length;
  byId("doubts").append(...data.warnings.map((text) => html("li", {}, text)));
  byId("hints").textContent = data.hints.join(" ");
  byId("quote").hidden = !data.quotes.length;
  byId("quotes").append(...drawQuotes(data));
  byId("no-sooner").textContent = data.noSooner;
  byId("other").append(...data.solutions.map(({ id }) => html("option", { value: id }, `schedule ${id}${id === data.recommended ? " (recommended)" : ""}`)));
  byId("other").value = data.recommended;
  byId("changes").hidden = !data.baseline.size;
  byId("whose").append(...whoseOptions(data));
  for (const choice of document.querySelectorAll(".with-operators")) choice.hidden = data.resources.length === data.machines;
  if (data.jobs.every((job) => job.due === null)) byId("dates").before(byId("trade-offs"), byId("chosen"));
  byId("why").textContent = data.why;
  byId("search-history").hidden = !data.history.length;
  if (data.history.length) byId("convergence").append(...drawConvergence(data));
  byId("trade-offs").hidden = data.solutions.length === 1;
  if (data.solutions.length === 1) return byId("risk-text").after(byId("why"));
  byId("scatters").append(...drawScatters(data));
  byId("parallel").append(drawParallel(data));
  byId("front").append(...drawTable(data));
}
