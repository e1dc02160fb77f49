/** What the last whole catch-up saw. A store that has had none knows nothing yet. */
import type { Cases } from "../../cases/cases.ts";
import type { Store } from "../../cases/store/store.ts";
import { type Outlook, outlookOf } from "../../cleanup/trace/trace.ts";

export interface Read {
  /** When it began. */
  readonly at: number;
  /** Offsets behind an open transaction. */
  readonly unread: number;
  readonly inputs: readonly string[];
  readonly outlook: Outlook;
}

const withMapsAsLists = (_: string, value: unknown) => (value instanceof Map ? { map: [...value] } : value);
const withListsAsMaps = (_: string, value: { map?: [] } | null) =>
  Array.isArray(value?.map) ? new Map(value.map) : value;

export function noteRead(cases: Cases, at: number): void {
  const read: Read = {
    at,
    unread: cases.unread,
    inputs: cases.sources.map(({ name }) => name),
    outlook: outlookOf(cases),
  };
  cases.store.setNote("read", JSON.stringify(read, withMapsAsLists));
}

export function lastRead(store: Store): Read | undefined {
  const text = store.note<string>("read");
  return text === undefined ? undefined : JSON.parse(text, withListsAsMaps);
}
