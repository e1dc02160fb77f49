/** The page's two charts. Nothing in them comes from a record's text. */
import type { BacklogDay } from "../../cases/model/case.ts";
import type { Timeline } from "../../cases/model/timeline.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { MESSAGES } from "../../messages/messages.ts";
import { dayText } from "../dates.ts";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1100, 190, 70, 35, 10, 22];
const MOST_BARS = 92;
const MOST_LABELS = 12;

export const percent = (part: number, whole: number, language: Language): string =>
  (whole > 0 ? part / whole : 0).toLocaleString(language, { style: "percent", maximumFractionDigits: 1 });

/** By day, month or year, whichever keeps the bars few. Those with no entry in between keep their place. */
function periods<Day>(days: ReadonlyMap<string, Day>, language: Language): { name: string; days: Day[] }[] {
  const sorted = [...days.keys()].sort();
  const [first, last] = [Date.parse(sorted[0] ?? ""), Date.parse(sorted.at(-1) ?? "")];
  const span = (last - first) / 86_400_000;
  const length = span < MOST_BARS ? 10 : span < 30 * MOST_BARS ? 7 : 4;
  const groups = new Map<string, Day[]>();
  for (let time = first; time <= last; time += 86_400_000) {
    const date = new Date(time).toISOString().slice(0, 10);
    const [group, day] = [groups.get(date.slice(0, length)) ?? [], days.get(date)];
    groups.set(date.slice(0, length), day === undefined ? group : [...group, day]);
  }
  return [...groups].map(([period, days]) => ({ name: dayText(period, language), days }));
}

const sum = <Day>(days: readonly Day[], count: (day: Day) => number) =>
  days.reduce((all, day) => all + count(day), 0);

/** A grid from 0 to `top`, with a slot for each name. */
function frame(title: string, names: readonly string[], top: number, label: (value: number) => string) {
  const step = (WIDTH - LEFT - RIGHT) / Math.max(names.length, 6);
  const x = (slot: number) => LEFT + slot * step;
  const y = (value: number) => HEIGHT - BOTTOM - (value / top) * (HEIGHT - BOTTOM - TOP);
  const grid = [0, top / 2, top].map(
    (value) =>
      `<line x1="${LEFT}" x2="${WIDTH - RIGHT}" y1="${y(value)}" y2="${y(value)}"/><text x="${LEFT - 6}" y="${y(value) + 4}" text-anchor="end">${label(value)}</text>`,
  );
  const labels = names.map((name, at) =>
    at % Math.ceil(names.length / MOST_LABELS) === 0
      ? `<text x="${x(at + 0.5)}" y="${HEIGHT - 5}" text-anchor="middle">${name}</text>`
      : "",
  );
  return {
    x,
    y,
    bar: (kind: string, slot: number, width: number, value: number, tip: string) =>
      `<rect class="${kind}" x="${x(slot)}" y="${y(value)}" width="${width * step}" height="${y(0) - y(value)}"><title>${tip}</title></rect>`,
    svg: (shapes: readonly string[]) =>
      `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${[...grid, ...labels, ...shapes].join("")}</svg>`,
  };
}

/** The share of faulty records as bars. */
export function rateChart({ days }: Timeline, language: Language): string {
  const bars = periods(days, language).map(({ name, days }) => {
    const [records, faulty] = [sum(days, (day) => day.records), sum(days, (day) => day.faulty)];
    const tip = `${name}: ${faulty.toLocaleString(language)} / ${records.toLocaleString(language)}`;
    return { name, tip, share: faulty / (records || 1) };
  });
  const { bar, svg } = frame(
    MESSAGES[language].report.overTime,
    bars.map(({ name }) => name),
    Math.max(0.01, ...bars.map(({ share }) => share)),
    (share) => percent(share, 1, language),
  );
  return svg(bars.map(({ share, tip }, at) => bar("bad", at + 0.15, 0.7, share, tip)));
}

/** Opened against closed cases as bars, and the open ones as a line. */
export function backlogChart(backlog: readonly BacklogDay[], language: Language): string {
  const words = MESSAGES[language].report;
  const number = (count: number) => count.toLocaleString(language);
  let open = 0;
  const slots = periods(new Map(backlog.map((day) => [day.day, day])), language).map(({ name, days }) => {
    open = days.at(-1)?.open ?? open;
    const [opened, closed] = [sum(days, (day) => day.opened), sum(days, (day) => day.closed)];
    const tip = `${name}: ${number(opened)} ${words.opened}, ${number(closed)} ${words.closed}, ${number(open)} ${words.openAtEnd}`;
    return { name, opened, closed, open, tip };
  });
  const highest = Math.max(1, ...slots.map(({ opened, closed, open }) => Math.max(opened, closed, open)));
  const names = slots.map(({ name }) => name);
  // An even top keeps the middle of the grid a whole number.
  const { x, y, bar, svg } = frame(words.backlogOverTime, names, highest + (highest % 2), number);
  const chart = svg([
    ...slots.map(
      ({ opened, closed, tip }, at) =>
        bar("bad", at + 0.15, 0.35, opened, tip) + bar("good", at + 0.5, 0.35, closed, tip),
    ),
    `<polyline points="${slots.map(({ open }, at) => `${x(at + 0.5)},${y(open)}`).join(" ")}"/>`,
    ...slots.map(
      ({ open, tip }, at) =>
        `<circle cx="${x(at + 0.5)}" cy="${y(open)}" r="3"><title>${tip}</title></circle>`,
    ),
  ]);
  return `${chart}<p class="legend"><span class="bad">${words.opened}</span><span class="good">${words.closed}</span><span>${words.openAtEnd}</span></p>`;
}
