/** `replay`: the cases of a range of history, and before that a cleaned copy of it where one is wanted. */
import type { Cases } from "../cases/cases.ts";
import type { Client } from "../cases/client.ts";
import { withCases } from "../cases/open.ts";
import { findSources, Source } from "../cases/source.ts";
import type { TopicRole } from "../cases/store/cursors.ts";
import { CannotRun } from "../config/cannot-run.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { type Copied, type CopyTarget, copy, copyGroupOf } from "./copy.ts";
import { type Bounds, rangesOfAll } from "./range.ts";

export interface AuditOptions {
  readonly store: string | undefined;
  readonly hasConfig: boolean;
  readonly bounds: Bounds;
  readonly repairs: RepairOptions;
  readonly copyTo: CopyTarget | undefined;
}

function onlySource(sources: readonly Source[], { output, start }: CopyTarget): Source {
  const [source] = sources;
  if (!source || sources.length > 1)
    throw new CannotRun(
      `a cleaned copy is of one topic, and there are ${sources.length}. Choose one with --input.`,
    );
  if (output === source.output && start === undefined)
    throw new CannotRun(
      `"${output}" is the gate's own output, where the copy would double its records. Name another topic, or give --start earliest.`,
    );
  return source;
}

export async function audit<T>(
  client: Client,
  { store: file, hasConfig, bounds, repairs, copyTo }: AuditOptions,
  show: (cases: Cases, copied: Copied | undefined) => Promise<T>,
): Promise<T> {
  let sources = await findSources(client);
  const ranges = await rangesOfAll(client, sources, bounds);
  let copied: Copied | undefined;
  if (copyTo) {
    const source = onlySource(sources, copyTo);
    copied = await copy(client, source, ranges.get(source.name) ?? [], copyTo, repairs);
    // The copy stands in the gate's place, so the cases are those of its readers.
    const route = { ...source.route, output: copyTo.output, dlq: copyTo.dlq, mode: "enforce" as const };
    sources = [new Source(client, route, source.input, copyGroupOf(client, copyTo))];
  }

  const isPartial = bounds.from !== undefined || bounds.to !== undefined;
  const without: TopicRole[] = [];
  // With no copy, `--repair` asks what would be. And what readers have now says nothing about an earlier time.
  if (repairs.safe && !copyTo) without.push("dlq", "output");
  else if (bounds.to && !copyTo) without.push("output");
  return withCases(
    client,
    sources,
    {
      file,
      hasConfig,
      isPartial: isPartial || copyTo !== undefined,
      without,
      ranges: isPartial || copyTo ? ranges : undefined,
      ifTemporary: { repairs: repairs.safe ? repairs : undefined },
    },
    (cases) => show(cases, copied),
  );
}
