/** `dlq list`: every dead letter, and what has become of it. */
import type { Cases } from "../cases/cases.ts";
import type { Client } from "../cases/client.ts";
import { Focus } from "../cases/keys/focus.ts";
import { withCases } from "../cases/open.ts";
import { sourcesWithLetters } from "../cases/source.ts";
import { redrivenTopicOf } from "../routing/plan.ts";

export async function withLetters<T>(
  client: Client,
  { store: file, hasConfig }: { store: string | undefined; hasConfig: boolean },
  use: (cases: Cases) => Promise<T>,
): Promise<T> {
  const sources = await sourcesWithLetters(client);
  const needed = sources.flatMap(({ dlq }) => [dlq, redrivenTopicOf(dlq)]);
  // A letter's status needs no verdict, so the list works without the registry.
  const ifTemporary = { focus: new Focus(), needsNoSchemas: true };
  return withCases(client, sources, { file, hasConfig, needed, ifTemporary }, use);
}
