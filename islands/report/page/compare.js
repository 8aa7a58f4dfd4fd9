// One schedule against another, in the words of islands/report/text/advice.py.

function tradeOff(data, solution, other) {
  const sides = [[], []];
  for (const [name, theirs] of Object.entries(other.values)) {
    const [change, [less, more, kind]] = [solution.values[name] - theirs, data.phrases[name]];
    if (!change) continue;
    const isShare = kind === "share" && Math.abs(change) <= 10 * Math.abs(theirs);
    const size = kind === "time" ? hoursOf(data, Math.abs(change))
      : isShare ? `${(100 * Math.abs(change / theirs)).toFixed(1)}%` : `${figure(Math.abs(change))} ${data.units[name] ?? ""}`.trim();
    sides[Number(change > 0)].push((change > 0 ? more : less).replace("{}", () => size));
  }
  const whom = other.id === data.recommended ? "the recommended schedule" : `schedule ${other.id}`;
  const text = sides.filter((side) => side.length).map((side) => new Intl.ListFormat("en-GB").format(side)).join(", but ");
  return text && `Against ${whom}, schedule ${solution.id} ${text}.`;
}
