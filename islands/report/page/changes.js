// What is different from the earlier plan, and the dates of a quote.

function drawChanges(data, { news, moved }, orders) {
  const row = (name, kind, was, now, steps, attributes) => html("tr", attributes,
    [name, data.news[kind], was?.end ?? "", now[0], was?.promise ?? "", now[1], steps || ""].map((text) => html("td", {}, text)));
  const earlier = (name) => {
    const was = data.baseline.get(name);
    return was && { end: shownMoment(data, was[0]), promise: shownMoment(data, was[1]) };
  };
  const rows = orders.filter(({ index }) => data.news[news[index]]).map((order) => [news[order.index],
    row(order.name, news[order.index], earlier(order.name), [shownEndOf(data, order), shownPromise(data, order)],
      moved[order.index], { class: colourOf(order), "data-job": order.index, tabindex: 0 })]);
  for (const [name, news] of data.gone) {
    const [kind, ends] = [data.news.indexOf(news), data.done.filter(([job]) => job === name).map((step) => step.at(-1))];
    rows.push([kind, row(name, kind, earlier(name), [ends.length ? shownTime(data, Math.max(...ends), true) : "", ""], 0, { class: "gone" })]);
  }
  const header = headerRow(["order", "is", "earlier end", "end", "earlier promise", "promise", "steps moved"]);
  return rows.length ? [html("thead", {}, header), html("tbody", {}, rows.sort(([a], [b]) => a - b).map(([, each]) => each))] : [];
}

function drawQuotes(data) {
  const row = ({ schedule, job, promise, breaks }) => html("tr", { "data-id": schedule, tabindex: 0 },
    [job, shownMoment(data, promise), schedule].map((text) => html("td", {}, text)),
    html("td", { class: "words" }, breaks.join(", ") || "none"));
  return [html("thead", {}, headerRow(["order", `can be promised for${data.proviso && `, ${data.proviso}`}`, "schedule", "promises that it breaks"])), html("tbody", {}, data.quotes.map(row))];
}
