/** `makogate check`: the gate's verdicts on files. */
import { FileError, type FileRecord, type Skipped } from "../files/record.ts";
import { identifiersWithin } from "../identifiers/resemblance.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { Coverage, type Gaps, LAST_RECORDS } from "../rules/coverage/coverage.ts";
import { type Candidate, Profile } from "../rules/coverage/profile.ts";
import type { RuleOptions } from "../rules/options.ts";
import type { Reference } from "../rules/reference.ts";
import type { Verdict } from "../rules/verdict.ts";
import { Tally } from "../telemetry/tally.ts";
import { fileJudges, type Input, inputsAt, recordsIn } from "./inputs.ts";

export interface CheckOptions {
  readonly rules: RuleOptions;
  readonly reference: Reference;
  /** What the lines of a plain list hold. */
  readonly listType: FieldType;
}

export interface JudgedRecord {
  readonly file: string;
  /** In its file, from 1. */
  readonly number: number;
  readonly record: FileRecord;
  readonly verdict: Verdict;
}

/** Why a file or folder was not checked, or not all of it. */
export type Remark =
  | { readonly kind: "other-files"; readonly files: readonly string[] }
  | { readonly kind: "no-file" | "no-record" }
  | { readonly kind: "unreadable"; readonly reason: Sentence }
  /** With `sheet`, other sheets have some. */
  | { readonly kind: "no-identifier"; readonly candidates: readonly Candidate[]; readonly sheet?: string }
  /** The rest of the file was checked. */
  | { readonly kind: "skipped"; readonly first: Skipped | SkippedKey; readonly count: number };

interface SkippedKey extends Omit<Skipped, "kind"> {
  readonly kind: "key";
}

export interface RecordListener {
  onRecord(judged: JudgedRecord): void;
  /** Reading waits for it. */
  afterBatch(): Promise<void>;
  onProgress(file: string, bytesRead: number, size: number | undefined): void;
}

export interface CheckListener extends RecordListener {
  onRemark(path: string, remark: Remark): void;
}

/** Takes the files of a run one after the other. */
export interface FileChecker {
  /** Counts the file's records in `totals`. Gives a remark unless the file was checked to its end. */
  check(file: string, totals: Tally): Promise<Remark | undefined>;
  /** Of all its files together. */
  gaps(): Gaps;
}

export interface Checked {
  readonly totals: Tally;
  readonly checkedFiles: number;
  /** False where a file could not be read, held nothing to check, or had a part that was skipped. */
  readonly complete: boolean;
  /** Of all the files together, less the fields that a remark has named. */
  readonly gaps: Gaps;
}

/** How much of a file is kept, until its first identifier, to say which fields look like one. */
const HEAD_BYTES = 2 << 20;
/** The end of a shorter file is not worth a look of its own. */
const RECORDS_OF_A_LONG_FILE = 200;

/** Large records are left out, so that the end of a file takes no more memory than its head. */
const lastOf = (records: readonly FileRecord[]) =>
  records
    .filter(({ value, listed }) => !listed && value.length < HEAD_BYTES / LAST_RECORDS)
    .slice(-LAST_RECORDS);

function candidatesIn(head: readonly FileRecord[], rules: RuleOptions): Candidate[] {
  const judge = fileJudges(rules, "any", { extra: "all" })();
  const profile = new Profile();
  for (const record of head) profile.add(judge(record));
  return profile.candidates().filter(({ isWithin }) => !isWithin);
}

/** The first records of a file or of one sheet, for as long as no identifier is found in it. */
class Head {
  readonly records: FileRecord[] = [];
  readonly sheet: string | undefined;
  hasIds = false;
  private bytes = 0;

  constructor(sheet?: string) {
    this.sheet = sheet;
  }

  add(record: FileRecord, { ids, findings }: Verdict): void {
    this.hasIds ||= ids.length > 0 || findings.some(({ absent }) => absent);
    if (this.hasIds || this.bytes >= HEAD_BYTES) return;
    this.records.push(record);
    this.bytes += record.value.length;
  }
}

/** An identifier that the value repeats is checked there. */
const hasIdOfItsOwn = ({ key, value }: FileRecord) =>
  key !== undefined && identifiersWithin(`${key}`).some((id) => !value.includes(id));

const hasIdWithNoHeader = ({ value }: FileRecord) =>
  `${value}`.match(/"column \d+":[^,]*/g)?.some((cell) => identifiersWithin(cell).length > 0);

export function fileChecker(
  { rules, reference, listType }: CheckOptions,
  listener: RecordListener,
  recordsAt = recordsIn,
): FileChecker & { rows(): number } {
  const newJudge = fileJudges(rules, listType, { reference: () => reference });
  const coverage = new Coverage(rules, () => "no-registry");

  async function checkFile(file: string, totals: Tally): Promise<Remark | undefined> {
    const judge = newJudge();
    const head = new Head();
    let sheet = new Head();
    let remark: Remark | undefined;
    let tail: FileRecord[] = [];
    let [number, unreadable] = [0, 0];

    function onSkipped(first: Skipped | SkippedKey): void {
      remark =
        remark?.kind === "skipped"
          ? { ...remark, count: remark.count + 1 }
          : { kind: "skipped", first, count: 1 };
    }
    function endSheet(): void {
      if (remark || sheet.hasIds || sheet.sheet === undefined) return;
      const candidates = candidatesIn(sheet.records, rules);
      // Faulty identifiers make no candidate.
      const unnamed = sheet.records.find(hasIdWithNoHeader);
      if (candidates.length > 0) remark = { kind: "no-identifier", candidates, sheet: sheet.sheet };
      else if (unnamed) onSkipped({ kind: "sheet", line: unnamed.line, sheet: sheet.sheet });
    }

    coverage.lookCloser();
    for await (const records of recordsAt(
      file,
      rules,
      (read, size) => listener.onProgress(file, read, size),
      onSkipped,
    )) {
      judge.expect(records);
      for (const record of records) {
        const verdict = judge(record);
        if (!record.listed) coverage.add(record, verdict);
        const isEmpty =
          verdict.ids.length === 0 && (record.piece ? verdict.findings.length === 0 : verdict.row);
        if (record.incidental && isEmpty) continue;
        totals.add(verdict, false);
        listener.onRecord({ file, number: ++number, record, verdict });

        if (!verdict.row && !verdict.noRow) unreadable++;
        if (!rules.key && verdict.row && hasIdOfItsOwn(record)) onSkipped({ kind: "key", line: record.line });
        if (record.sheet !== undefined && record.sheet !== sheet.sheet) {
          endSheet();
          sheet = new Head(record.sheet);
        }
        head.add(record, verdict);
        if (record.sheet !== undefined) sheet.add(record, verdict);
      }
      tail = lastOf([...tail, ...records.slice(-LAST_RECORDS)]);
      await listener.afterBatch();
    }
    if (number > RECORDS_OF_A_LONG_FILE) coverage.lookCloser(tail);
    if (head.hasIds || (number > 0 && unreadable === number)) {
      endSheet();
      return remark;
    }
    const candidates = candidatesIn(head.records, rules);
    if (candidates.length === 0 && remark?.kind === "skipped") return remark;
    return number === 0 ? { kind: "no-record" } : { kind: "no-identifier", candidates };
  }

  const check: FileChecker["check"] = (file, totals) =>
    checkFile(file, totals).catch((error: unknown) => {
      if (!(error instanceof FileError)) throw error;
      return { kind: "unreadable", reason: error.sentence };
    });
  return { check, gaps: () => coverage.gaps(), rows: () => coverage.rows };
}

const isPartial = (remark: Remark) =>
  remark.kind === "skipped" || (remark.kind === "no-identifier" && remark.sheet !== undefined);

export async function checkInputs(
  inputs: Iterable<Input> | AsyncIterable<Input>,
  checker: FileChecker,
  listener: Pick<CheckListener, "onRemark">,
): Promise<Checked> {
  const totals = new Tally();
  const named = new Set<string>();
  let complete = true;
  let checkedFiles = 0;

  function fail(path: string, remark: Remark): void {
    listener.onRemark(path, remark);
    complete = false;
    if (remark.kind === "no-identifier") for (const { path } of remark.candidates) named.add(path);
  }

  for await (const { path, files, skipped } of inputs) {
    if (files.length === 0) fail(path, { kind: "no-file" });
    else if (skipped.length > 0) listener.onRemark(path, { kind: "other-files", files: skipped });
    for (const file of files) {
      const remark = await checker.check(file, totals);
      if (remark) fail(file, remark);
      if (!remark || isPartial(remark)) checkedFiles++;
    }
  }
  const { unchecked, unmatched } = checker.gaps();
  const gaps = { unchecked: unchecked.filter(({ path }) => !named.has(path)), unmatched };
  return { totals, checkedFiles, complete, gaps };
}

export const checkFiles = (
  paths: readonly string[],
  options: CheckOptions,
  listener: CheckListener,
): Promise<Checked> => checkInputs(inputsAt(paths), fileChecker(options, listener), listener);
