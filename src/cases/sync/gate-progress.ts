/**
 * How far the gate of each input has come, and its gaps. Where the group is further than the case topic, as after a gate
 * of an earlier version, the gate's own routine says what became of the records. Its result is used, and not written.
 */
import { isAnotherTopic } from "../../kafka/cluster.ts";
import type { GroupOffset } from "../../kafka/partition.ts";
import type { Range } from "../../kafka/scan.ts";
import { noteIn } from "../../routing/offset-note.ts";
import { GAP_REASONS, type Progress } from "../../state/cases/entries.ts";
import { resume } from "../../state/cases/resume.ts";
import type { DatedGap, GateProgress, PassedStretch } from "../model/gate.ts";
import { newRecord } from "../model/record.ts";
import { entriesOf } from "./case-topic.ts";
import type { RouteInput } from "./input.ts";
import { lettersEndOf, readLetters } from "./letters.ts";
import type { Sync } from "./sync.ts";
import { UnseenStretches } from "./unseen.ts";
import { CaseUpdater } from "./updater.ts";

/** A gap that no gate has written yet has no time, so that it is the same case in every store. */
type FoundGap = Omit<DatedGap, "firstSeen"> & { readonly firstSeen?: number };

/** That of the command's group. If that has never run, another that writes to the same output is the gate. */
function progressOf(sync: Sync, input: RouteInput): Progress[] {
  const all = Object.values(entriesOf(sync, sync.topicOf("cases", input)).progress).filter(
    ({ topic }) => topic === input.name,
  );
  const own = all.filter(({ group }) => group === input.group);
  if (own.length > 0 || input.isCopy || sync.extent.committed.get(input.name)?.size) return own;
  const output = sync.topicOf("output", input).topic?.id;
  const [latest] = all
    .filter(({ topicIds }) => !isAnotherTopic(topicIds.output, output))
    .sort((a, b) => b.settledAt - a.settledAt);
  return all.filter(({ group }) => group === latest?.group);
}

/** Only a cleaned copy has written to these topics, so the group is that of a gate which writes elsewhere. */
const isOfCopy = (sync: Sync, input: RouteInput) =>
  !input.isCopy &&
  !sync.topicOf("cases", input).topic &&
  Object.keys(lettersEndOf(sync, input)).length > 0 &&
  !sync.store.notes.get(`has gate letters ${input.name}`);

/** The group's offset, as far as it says more than the progress, which was read after it. */
function offsetOf(
  sync: Sync,
  input: RouteInput,
  range: Range,
  stored: Progress | undefined,
): GroupOffset | undefined {
  const offsets = !stored && isOfCopy(sync, input) ? undefined : sync.extent.committed.get(input.name);
  const committed = input.route.mode === "observe" ? undefined : offsets?.get(range.partition);
  if (stored && (!committed || noteIn(committed.metadata).keepsCases))
    return { ...range, offset: stored.offset, metadata: stored.note };
  if (committed)
    return sync.topicOf("cases", input).isBarred ? { ...range, offset: committed.offset } : committed;
  const offset = Math.min(range.end, lettersEndOf(sync, input)[range.partition] ?? 0);
  return offset > 0 && !offsets?.size ? { ...range, offset } : undefined;
}

async function findProgress(sync: Sync, input: RouteInput, logs: readonly Range[]) {
  const all = progressOf(sync, input);
  const unseen = new UnseenStretches(sync, input);
  const partitions: Record<number, PassedStretch> = {};
  const gaps: FoundGap[] = [];
  const topicIds = { input: input.topic.id, output: sync.topicOf("output", input).topic?.id };
  if (all.length === 0) await readLetters(sync, sync.topicOf("dlq", input));

  for (const log of logs) {
    const { topic, partition } = log;
    const stored = all.find((one) => one.partition === partition);
    const committed = offsetOf(sync, input, log, stored);
    if (!committed) continue;
    const fresh: Progress = {
      ...{
        version: 1,
        group: input.group,
        topic,
        partition,
        offset: 0,
        began: 0,
        topicIds,
        partitions: input.topic.partitions,
      },
      ...{ settledAt: 0, isShared: false, open: 0, caughtUpAt: 0 },
    };
    const { progress, gaps: pending } = resume({
      fresh,
      stored,
      committed,
      end: log.end,
      hasLostCases: false,
      vanished: [],
    });
    const seen = await unseen.enter(progress);
    const isSetBack =
      stored && progress.offset < stored.offset && !pending.some(({ reason }) => reason === "input-replaced");
    const passed = isSetBack
      ? { began: stored.began ?? 0, offset: stored.offset, setBackTo: progress.offset }
      : seen.passed;
    partitions[partition] = { ...passed, repaired: progress.repaired };
    gaps.push(...pending, ...seen.gaps);
    if (progress.offset < log.offset && input.route.mode !== "observe" && !input.topic.compacted)
      gaps.push({ partition, from: progress.offset, to: log.offset, reason: "retention" });
  }
  return { all, partitions, gaps: input.isCopy ? [] : gaps, hasUnseen: unseen.hasAny };
}

const timestampOf = ({ reason, firstSeen = 0 }: FoundGap) =>
  firstSeen + Object.keys(GAP_REASONS).indexOf(reason);

/** Each gap is a case. Two of them may begin at one offset and time, so the reason goes into the timestamp. */
function saveGaps(sync: Sync, input: RouteInput, gaps: readonly FoundGap[]): DatedGap[] {
  const { records, notes } = sync.store;
  const updater = new CaseUpdater(sync, input);
  const left = new Set(notes.get<number[]>(`gap records ${input.name}`));
  const numbers: number[] = [];
  const dated = gaps.map((found) => {
    const { partition, from, to, reason } = found;
    const place = { topic: input.name, partition, offset: from, timestamp: timestampOf(found) };
    const record = records.at(place) ?? {
      ...newRecord(place, null),
      firstSeen: found.firstSeen ?? Date.now(),
    };
    const isInRange = sync.options.ranges
      ?.get(input.name)
      ?.some((one) => one.partition === partition && one.offset <= (to ?? from) && from < one.end);
    const isLater = record.firstSeen >= (sync.options.period?.to ?? Number.POSITIVE_INFINITY);
    if (record.gap?.to !== to && isInRange !== false && !isLater)
      updater.save(Object.assign(record, { gap: { from, to, reason } }));
    left.delete(record.number);
    numbers.push(record.number);
    return { partition, from, to, reason, firstSeen: record.firstSeen };
  });
  for (const record of records.numbered([...left])) updater.save({ ...record, gap: undefined });
  notes.change(`gap records ${input.name}`, numbers);
  return dated;
}

/** Returns whether cases had to be inferred, which are complete only once the input has been read. */
export async function readGateProgress(
  sync: Sync,
  input: RouteInput,
  logs: readonly Range[],
): Promise<boolean> {
  const before = sync.gateOf(input);
  const { all, partitions, gaps, hasUnseen } = await findProgress(sync, input, logs);
  const written = Object.values(entriesOf(sync, sync.topicOf("cases", input)).gaps).filter(
    ({ topic }) => topic === input.name,
  );
  const dated = saveGaps(sync, input, [...written, ...gaps]);
  // The offsets of an earlier incarnation say nothing about the records of this one.
  const isOfOldTopic = (at: number) => isAnotherTopic(written[at]?.topicId, input.topic.id);
  const gate: GateProgress = {
    group: all[0]?.group ?? input.group,
    remembers: all.length > 0 ? all.some(({ note }) => noteIn(note).memory !== undefined) : undefined,
    isShared: all.some(({ isShared }) => isShared),
    partitions,
    gaps: dated.map((gap, at) => (isOfOldTopic(at) ? { ...gap, to: null } : gap)),
  };
  sync.setGate(input, gate);

  const { records } = sync.store;
  if (JSON.stringify(before.gaps) !== JSON.stringify(gate.gaps)) records.touchAll();
  for (const { topic, partition } of logs) {
    const [was, is] = [before.partitions[partition], partitions[partition]];
    const from = was?.began === is?.began ? Math.min(was?.offset ?? 0, is?.offset ?? 0) : 0;
    records.touchRange(
      { topic, partition, offset: from },
      Math.max(was?.offset ?? 0, is?.offset ?? 0),
      "not-kept",
    );
  }
  return hasUnseen;
}
