// Times on the clock, as in islands/shop/time/calendar.py and islands/report/text/words.py.

// Since the calendar's Monday.
function secondsPassed({ calendar }, time, isEnd) {
  const { offset, spans, irregular, weekly, unitSeconds } = calendar;
  const back = Number(isEnd && Math.round(time * unitSeconds) > 0);
  const worked = Math.round(time * unitSeconds + offset) - back;
  const weeks = Math.max(0, Math.floor((worked - irregular) / weekly));
  const rest = worked - weeks * weekly;
  const [begin, done] = spans.findLast(([, sum]) => sum <= rest);
  return weeks * 604800 + begin + rest - done + back;
}

function clockTime(data, time, isEnd = false) {
  const [{ monday, changes }, passed] = [data.calendar, secondsPassed(data, time, isEnd)];
  const seconds = passed + changes.findLast(([at]) => at <= passed)[1];
  return new Date(Date.parse(`${monday}Z`) + 1000 * seconds).toISOString().slice(0, 19).replace("T", " ");
}

const asDate = (text) => new Date(`${text.replace(" ", "T")}Z`);
const dayNames = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });

function shownDate(data, text) {
  const isThisYear = text.slice(0, 4) === clockTime(data, data.now).slice(0, 4);
  const day = dayNames.format(asDate(text)).replace(",", "");
  return `${day}${isThisYear ? "" : ` ${text.slice(0, 4)}`}, ${text.slice(11, 16)}`;
}

// The end of a day belongs to that day.
function shownEnd(data, text) {
  if (!text.endsWith("00:00:00")) return shownDate(data, text);
  const dayBefore = new Date(asDate(text) - 1000).toISOString().slice(0, 10);
  return shownDate(data, `${dayBefore} 00:00:00`).replace("00:00", "24:00");
}

function shownTime(data, time, isEnd) {
  if (!data.calendar || !Number.isFinite(time)) return figure(time);
  return (isEnd && time > 0 ? shownEnd : shownDate)(data, clockTime(data, time, isEnd));
}

const minutesIn = (data, time) => Math.ceil(Number(((time * data.calendar.unitSeconds) / 60).toFixed(6)));

// By the clock.
function duration(data, time) {
  const hours = data.calendar ? Math.floor(minutesIn(data, time) / 60) : 0;
  return hours < 24 ? hoursOf(data, time) : `${Math.floor(hours / 24)} d${hours % 24 ? ` ${hours % 24} h` : ""}`;
}

// Working time has no days, since people would take them for the calendar's.
function hoursOf(data, time) {
  if (!data.calendar) return `${figure(time)} ${data.units.makespan}`.trim();
  const hours = Math.floor(minutesIn(data, time) / 60);
  const parts = [[hours, "h"], [hours < 100 ? minutesIn(data, time) % 60 : 0, "min"]];
  return parts.filter(([count]) => count).map(([count, unit]) => `${figure(count)} ${unit}`).join(" ") || "0 min";
}

const shownMoment = (data, time) => (typeof time === "string" ? shownEnd(data, time) : figure(time));
