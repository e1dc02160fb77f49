/** Runs in turn, and the table of their figures. */
import { table } from "../../src/report/text.ts";
import { median } from "../common.ts";

export interface Result<Figure extends string> {
  readonly name: string;
  /** One for each round. */
  readonly rounds: readonly Record<Figure, number>[];
}

export type Column<Figure extends string> = readonly [figure: Figure, head: string, digits: number];

/** The runs take turns, so that a change in the machine's speed hits all of them. */
export async function inTurn<Figure extends string>(
  runs: readonly (readonly [name: string, run: () => Promise<Record<Figure, number>>])[],
  count: number,
): Promise<Result<Figure>[]> {
  const results = runs.map(([name, run]) => ({ name, run, rounds: [] as Record<Figure, number>[] }));
  for (let round = 0; round < count; round++) for (const { run, rounds } of results) rounds.push(await run());
  return results;
}

const allOf = <Figure extends string>({ rounds }: Result<Figure>, figure: Figure) =>
  rounds.map((round) => round[figure]);

export const medianOf = <Figure extends string>(result: Result<Figure>, figure: Figure): number =>
  median(allOf(result, figure));

function withSpread(values: readonly number[], digits: number): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((value) =>
    value.toFixed(digits),
  );
  return `${middle} (${least}–${most})`;
}

/** Each cell is a median with the least and the most. A ratio is taken within each round, of `ours` to `theirs`. */
export function showAgainst<Figure extends string>(
  title: string,
  columns: readonly Column<Figure>[],
  results: readonly Result<Figure>[],
  ours: readonly Result<Figure>[],
  theirs: Result<Figure> | undefined,
): void {
  const rows = results.map((result) => [
    result.name,
    ...columns.map(([figure, , digits]) => withSpread(allOf(result, figure), digits)),
  ]);
  for (const result of ours) {
    if (!theirs) break;
    const ratios = (figure: Figure) =>
      allOf(theirs, figure).map((other, round) => (allOf(result, figure)[round] as number) / other);
    rows.push([
      `${result.name} / ${theirs.name}`,
      ...columns.map(([figure]) => withSpread(ratios(figure), 2)),
    ]);
  }
  console.log(`${table([title, ...columns.map(([, head]) => head)], rows).join("\n")}\n`);
}
