// One day's work, as a list for each machine or person.

// The parts of a span that lie outside the pauses.
function outside(pauses, [start, end]) {
  const parts = [];
  for (const [down, up] of pauses.filter(([down, up]) => down < end && up > start)) {
    if (down > start) parts.push([start, down]);
    start = up;
  }
  return start < end ? [...parts, [start, end]] : parts;
}

// When a machine works on the task, each time with whoever is at it.
function workedSpans(task, pauses) {
  const staffed = (task.stretches ?? []).map((each) => [each.plannedStart, each.plannedEnd, each.operator]).sort((a, b) => a[0] - b[0]);
  const rest = [staffed.reduce((last, [, end]) => Math.max(last, end), task.plannedStart), task.plannedEnd];
  return [...staffed, ...outside(pauses, rest).map((span) => [...span, staffed.length ? -1 : task.operator])];
}

function workRows(data, tasks, resource, day) {
  const [isPerson, pauses] = [resource >= data.machines, data.pauses[data.resources[resource].pauses]];
  // What is left of less than a minute would be shown as from 14:00 to 14:00.
  const least = data.calendar ? 60 / data.calendar.unitSeconds : 0;
  const isSeen = ([start, end]) => Math.min(end, day.end) - Math.max(start, day.start) >= Math.max(least, 1e-9);
  const onDay = (spans) => spans.filter(isSeen);
  const at = (time, isEnd) => shownTime(data, time, isEnd).replace(`${day.name}, `, "");
  const hours = (spans) => `${at(Math.max(day.start, spans[0][0]))} – ${at(Math.min(day.end, spans.at(-1)[1]), true)}`;
  const row = (kind, ...texts) => html("tr", { class: kind }, texts.map((text) => html("td", { class: "words" }, text)));
  return tasks.flatMap((task) => {
    const [order, { plannedStart: start, plannedEnd: end, closes }, whole] = [data.jobs[task.job].name, task, task.whole ?? task];
    const spans = onDay(isPerson ? [[start, end]] : workedSpans(task, pauses));
    const setups = isPerson || !task.setup ? [] : onDay(outside(pauses, task.setup));
    const people = spans.length ? [...new Set(spans.map(([, , person]) => nameOf(data, person)))] : [task.people];
    const others = [...(isPerson ? [nameOf(data, task.machine)] : people), task.load.length > 1 && `load ${task.batch}`];
    const remarks = [
      task.odds && `if needed (${Math.round(100 * task.odds)}%), ${hoursOf(data, task.work / task.odds)}`,
      task.crew > 1 && `crew: ${task.people}`,
      task.notBefore && `not before ${at(task.notBefore)}`,
      task.isUnbroken && "only if it fits before a pause",
      !task.odds && spans.length && whole.plannedStart < Math.max(day.start, spans[0][0]) - least && "begun earlier",
      !task.odds && spans.length && whole.plannedEnd > Math.min(day.end, spans.at(-1)[1]) + least && "goes on",
    ];
    const startsToday = closes ? start > day.start && start <= day.end : start >= day.start && start < day.end;
    const isBrief = whole.plannedEnd - whole.plannedStart < Math.max(2 * least, 1e-9) || task.odds;
    const when = isBrief ? startsToday && start === whole.plannedStart && at(start, closes) : spans.length && hours(spans);
    const texts = [[stepName(task), ...remarks], others].map((words) => words.filter(Boolean).join(", "));
    return [...(setups.length ? [row("quiet", hours(setups), order, "setup", "", "")] : []), ...(when ? [row("", when, order, ...texts, task.priority || "")] : [])];
  });
}

// `whose` is "machine", "operator" or the number of one of either.
function drawWorkLists(data, { ofResource }, day, whose, origin) {
  const lists = data.resources.flatMap(({ name }, k) => {
    const isPerson = k >= data.machines;
    const rows = whose === String(k) || whose === (isPerson ? "operator" : "machine") ? workRows(data, ofResource[k], k, day) : [];
    if (!rows.length) return [];
    const caption = html("caption", {}, name, html("span", { class: "paper" }, `, ${day.name}`, html("small", {}, origin)));
    const header = headerRow(["when", "order", "step", isPerson ? "machine" : data.resources.length > data.machines ? "who" : "", "priority"]);
    // Long lists get smaller print, so that each stays on one sheet.
    const size = `--size:${Math.max(6, Math.min(15, 560 / rows.length))}px`;
    return html("div", { style: size }, html("table", {}, caption, html("thead", {}, header), html("tbody", {}, rows)));
  });
  const forWhom = data.resources[whose] ? ` for ${data.resources[whose].name}` : "";
  return lists.length ? lists : [html("p", {}, `No work is planned${forWhom} on ${day.name}.`)];
}

function whoseOptions(data) {
  const hasPeople = data.resources.length > data.machines;
  return [
    html("option", { value: "machine" }, "every machine"),
    ...(hasPeople ? [html("option", { value: "operator" }, "every person")] : []),
    ...data.resources.map(({ name }, value) => html("option", { value }, name)),
  ];
}
