// What is different from the earlier plan, and the dates of a quote.

function drawChanges(data, { news, moved }, orders) {
  const row = (name, kind, was, now, steps, attributes) => html("tr", { class: data.news[kind].replaceAll(" ", "-"), ...attributes },
    [name, data.news[kind], was?.end ?? "", now[0], was?.promise ?? "", now[1], steps || ""].map((text) => html("td", {}, text)));
  const earlier = (name) => {
    const was = data.baseline.get(name);
    const shown = (time) => (typeof time === "string" ? shownEnd(data, time) : figure(time));
    return was && { end: shown(was[0]), promise: shown(was[1]) };
  };
  const rows = orders.filter(({ index }) => data.news[news[index]]).map((order) => [news[order.index],
    row(order.name, news[order.index], earlier(order.name), [shownEndOf(data, order), shownPromise(data, order)],
      moved[order.index], { "data-job": order.index, tabindex: 0 })]);
  const gone = data.news.indexOf("gone");
  rows.push(...data.gone.map((name) => [gone, row(name, gone, earlier(name), ["", ""], 0, {})]));
  const header = headerRow(["order", "is", "earlier end", "end", "earlier promise", "promise", "steps moved"]);
  return rows.length ? [html("thead", {}, header), html("tbody", {}, rows.sort(([a], [b]) => a - b).map(([, each]) => each))] : [];
}

function drawQuotes(data) {
  const row = ({ schedule, job, promise, breaks }) => html("tr", { "data-id": schedule, tabindex: 0 },
    [job, typeof promise === "string" ? shownEnd(data, promise) : figure(promise), schedule].map((text) => html("td", {}, text)),
    html("td", { class: "words" }, breaks.join(", ") || "none"));
  return [html("thead", {}, headerRow(["order", "can be promised for", "schedule", "promises that it breaks"])), html("tbody", {}, data.quotes.map(row))];
}
