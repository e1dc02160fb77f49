import type { Day, Timeline } from "../../cases/timeline.ts";
import type { Language } from "../../identifiers/wording/index.ts";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [1100, 190, 50, 10, 22];
const MOST_BARS = 92;
const MOST_LABELS = 12;

export const percent = (part: number, whole: number, language: Language): string =>
  (whole > 0 ? part / whole : 0).toLocaleString(language, { style: "percent", maximumFractionDigits: 1 });

/** By day, month or year, whichever keeps the bars few. Those with no record in between keep their place. */
function periods(days: ReadonlyMap<string, Day>): [string, Day][] {
  const sorted = [...days.keys()].sort();
  const [first, last] = [Date.parse(sorted[0] ?? ""), Date.parse(sorted.at(-1) ?? "")];
  const span = (last - first) / 86_400_000;
  const length = span < MOST_BARS ? 10 : span < 30 * MOST_BARS ? 7 : 4;
  const sums = new Map<string, Day>();
  for (let time = first; time <= last; time += 86_400_000) {
    const day = new Date(time).toISOString().slice(0, 10);
    const sum = sums.get(day.slice(0, length)) ?? { records: 0, faulty: 0 };
    sums.set(day.slice(0, length), {
      records: sum.records + (days.get(day)?.records ?? 0),
      faulty: sum.faulty + (days.get(day)?.faulty ?? 0),
    });
  }
  return [...sums];
}

/** The share of faulty records as bars. Nothing in it comes from a record's text. */
export function chart({ days }: Timeline, language: Language): string {
  const bars = periods(days);
  const top = Math.max(0.01, ...bars.map(([, { records, faulty }]) => faulty / (records || 1)));
  const step = (WIDTH - LEFT) / Math.max(bars.length, 6);
  const y = (share: number) => HEIGHT - BOTTOM - (share / top) * (HEIGHT - BOTTOM - TOP);

  const grid = [0, top / 2, top].map(
    (share) =>
      `<line x1="${LEFT}" x2="${WIDTH}" y1="${y(share)}" y2="${y(share)}"/><text x="${LEFT - 6}" y="${y(share) + 4}" text-anchor="end">${percent(share, 1, language)}</text>`,
  );
  const drawn = bars.map(([period, { records, faulty }], at) => {
    const [x, share] = [LEFT + at * step, faulty / (records || 1)];
    const name = language === "de" ? period.split("-").reverse().join(".") : period;
    const label =
      at % Math.ceil(bars.length / MOST_LABELS) === 0
        ? `<text x="${x + step / 2}" y="${HEIGHT - 5}" text-anchor="middle">${name}</text>`
        : "";
    return `<rect x="${x + 0.15 * step}" y="${y(share)}" width="${0.7 * step}" height="${y(0) - y(share)}"><title>${name}: ${faulty} / ${records}</title></rect>${label}`;
  });
  return `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img">${grid.join("")}${drawn.join("")}</svg>`;
}
