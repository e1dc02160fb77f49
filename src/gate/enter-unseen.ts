/** Enters the cases of a stretch that this version did not see, beside the main loop. It goes on where it was stopped. */
import { noteIn } from "../routing/offset-note.ts";
import type { Casebook } from "../state/cases/casebook.ts";
import type { CaseTable } from "../state/cases/table.ts";
import { type Fate, fatesIn } from "../state/cases/unseen.ts";
import type { History } from "../state/history.ts";
import type { Turn } from "./background.ts";
import type { Keeping } from "./keeping.ts";

export async function enterUnseen(
  keeping: Keeping,
  casebook: Casebook,
  history: History,
  turn: Turn,
): Promise<void> {
  const { state, route, background, input } = keeping;
  let { unseen, began } = keeping.progress;
  if (!unseen) return;
  const { from, isFirst } = unseen;
  const own = input.cases.get(state.partition) as CaseTable;
  const stretch = { ...state.position, offset: from, end: state.next, isFirst };
  state.log.info({ from, to: stretch.end }, "finding the cases of the records that were passed");
  const evidence = {
    letters: await background.lettersOf(history),
    redrives: await background.redrivesOf(route),
  };

  // The partitions are entered one by one. So where an object has records in several, a later one may have been passed over.
  async function enter({ record, verdict, fault }: Fate & { kind: "known" }): Promise<void> {
    keeping.noteTable(verdict);
    if (history.context.reference().erased.has(stretch, record)) return;
    if (input.isShared && casebook.hasLater(record, verdict)) return;
    const origin = { ...stretch, codec: "none", now: Date.now() } as const;
    if (fault)
      await casebook.failed(origin, record, verdict, input.isShared ? { ...fault, unverified: true } : fault);
    else if (verdict.noRow?.kind !== "truncate") await casebook.passed(record, verdict);
    else for (const _ of casebook.truncate(record, verdict, [own])) await keeping.pause(turn);
  }

  for await (const fate of fatesIn(history, stretch, evidence)) {
    keeping.closed.throwIfAborted();
    if (fate.kind === "known") {
      await enter(fate);
      began ??= fate.record.offset;
      unseen = { ...unseen, from: fate.record.offset + 1 };
    } else if (began !== undefined) {
      // What lies before the first trace lies before the route's start.
      unseen = { ...unseen, from: fate.to, missing: [unseen.missing?.[0] ?? fate.from, fate.to] };
    }
    keeping.update({ unseen, began });
    await keeping.pause(turn);
  }
  if (unseen.missing) keeping.gapHere("skipped", ...unseen.missing);
  // A memory that is in step with the offset has seen every delete, whatever the output still shows.
  if (unseen.missing && !noteIn(keeping.progress.note).memory && !isFirst)
    keeping.update({ missedAt: Date.now() });
  keeping.update({ unseen: undefined, began: began ?? stretch.end });
  keeping.touch();
  state.log.info({ open: own.size }, "has found the cases of the records that were passed");
}
