/** What the demo shows: the gate's own metrics as a table, and records read back from its topics. */
import type { Registry } from "prom-client";
import { ID_TYPES } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { printable } from "../messages/printable.ts";
import { annotated } from "../report/identifier.ts";
import { table } from "../report/text.ts";
import { HEADER } from "../routing/headers.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import { SENDER_HEADER } from "./producing.ts";

const EXAMPLES = 3;

type Sample = { value: number; labels: Partial<Record<string, string | number>> };

function deadLetterLines(record: WireRecord): { code: string; lines: string[] } {
  const [finding] = JSON.parse(`${record.header(HEADER.findings)}`) as [ReportedFinding];
  const heading = printable(`${finding.path ?? "the whole record"}: ${finding.code}`);
  const lines =
    finding.value === null
      ? [heading, printable(finding.message)]
      : annotated(finding.value, heading, [finding]);
  return { code: finding.code, lines: lines.map((line) => `  ${line}`) };
}

export class View {
  private readonly metrics: Registry;
  /** The first dead letter of each cause. */
  private readonly examples = new Map<string, string[]>();
  private yours: string[] = [];
  /** How many records have been read back. */
  seen = 0;

  constructor(metrics: Registry) {
    this.metrics = metrics;
  }

  note(record: WireRecord, isDeadLetter: boolean): void {
    this.seen++;
    if (this.noteIfYours(record, isDeadLetter) || !isDeadLetter) return;
    const { code, lines } = deadLetterLines(record);
    if (!this.examples.has(code)) this.examples.set(code, lines);
  }

  /** Says whether it was the user who sent the record. */
  noteIfYours(record: WireRecord, isDeadLetter: boolean): boolean {
    if (record.header(SENDER_HEADER) !== undefined) return false;
    this.yours = isDeadLetter
      ? ["Your last record was dead-lettered:", ...deadLetterLines(record).lines]
      : [`Your last record was forwarded (${record.header(HEADER.ids) ?? "no identifier found"}).`];
    return true;
  }

  /** At most `height` lines: the table folds into two columns, and the examples become fewer. */
  async lines(height: number): Promise<string[]> {
    const [records, identifiers] = [
      await this.samples("records_total"),
      await this.samples("identifiers_total"),
    ];
    const [valid, faulty] = ["valid", "faulty"].map((verdict) =>
      sum(records, { verdict }).toLocaleString("en"),
    );
    const totals = `${sum(records, {}).toLocaleString("en")} records in: ${valid} forwarded, ${faulty} dead-lettered`;

    const counts = ID_TYPES.map((id_type) => ({
      id_type,
      checked: sum(identifiers, { id_type }),
      invalid: sum(identifiers, { id_type, result: "invalid" }),
    }));
    const tall = table(
      ["type", "name", "checked", "invalid"],
      counts.map(({ id_type, checked, invalid }) => [id_type, nameOf(id_type), checked, invalid]),
    );
    const narrow = (part: typeof counts) =>
      table(
        ["type", "checked", "invalid"],
        part.map(({ id_type, checked, invalid }) => [id_type, checked, invalid]),
      );
    const [left, right] = [
      narrow(counts.slice(0, counts.length / 2)),
      narrow(counts.slice(counts.length / 2)),
    ];
    const folded = left.map((line, row) => `${line}     ${right[row] ?? ""}`);

    const top = [
      totals,
      "",
      ...(height > tall.length + 15 ? tall : folded),
      ...(this.yours.length > 0 ? ["", ...this.yours] : []),
    ];
    const room = Math.min(
      EXAMPLES,
      Math.max(this.yours.length > 0 ? 0 : 1, Math.floor((height - top.length - 2) / 3)),
    );
    const examples = [...this.examples]
      .sort(([a], [b]) => Number(b === "check-digit") - Number(a === "check-digit"))
      .slice(0, room);
    return examples.length === 0
      ? top
      : [...top, "", "From the dead-letter topic:", ...examples.flatMap(([, lines]) => lines)];
  }

  private async samples(name: string): Promise<readonly Sample[]> {
    return (await this.metrics.getSingleMetric(`makogate_${name}`)?.get())?.values ?? [];
  }
}

function sum(samples: readonly Sample[], wanted: Record<string, string>): number {
  const matching = samples.filter(({ labels }) =>
    Object.entries(wanted).every(([name, value]) => labels[name] === value),
  );
  return matching.reduce((total, { value }) => total + value, 0);
}
