/** Filters as they stand in an address, so that a view can be bookmarked and passed on. */
import { z } from "zod";
import type { Case } from "../cases/model/case.ts";
import type { CaseFilter } from "../cases/model/filter.ts";
import { caseFilter, NOBODY, wholeNumber } from "../http/case-filter.ts";
import { Refusal } from "../http/refusal.ts";
import { germanDay } from "../rules/german-time.ts";

export type Query = Readonly<Record<string, string | number | undefined>>;

export function href(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]): [string, string][] =>
    value === undefined || value === "" ? [] : [[name, `${value}`]],
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** The record's time tells it from another at the same place, in a topic that was made again. `list` is the page that led there. */
export function caseHref(
  record: Pick<Case, "topic" | "partition" | "offset"> & ({ timestamp: number } | Pick<Case, "lastSeen">),
  list?: string,
): string {
  const at = "timestamp" in record ? record.timestamp : record.lastSeen;
  return href(`/cases/${record.topic}/${record.partition}/${record.offset}`, { at, list });
}

/** What is wrong is refused and not passed over, since a filter that is lost would widen an action. */
export function parsed<S extends z.ZodType>(
  schema: S,
  given: Readonly<Record<string, unknown>>,
): z.output<S> {
  const { data, error } = schema.safeParse(
    Object.fromEntries(Object.entries(given).filter(([, value]) => value !== "")),
  );
  if (!error) return data;
  const name = String(error.issues[0]?.path[0] ?? "");
  throw new Refusal((m) => m.refusals.badParameter(name));
}

/** Where to go back to. It never leads to another site. */
export const ownPath = z
  .string()
  .regex(/^\/(?![/\\])[!-~]*$/)
  .catch("/cases");
export const pageNumber = wholeNumber.pipe(z.int().min(1).max(1e9)).default(1);

export const periodQuery = ({ from, to }: Pick<CaseFilter, "from" | "to">) => ({
  from: from === undefined ? undefined : germanDay(from),
  to: to === undefined ? undefined : germanDay(to - 1),
});

export const caseFilterIn = (query: Readonly<Record<string, unknown>>): CaseFilter =>
  parsed(caseFilter, query);

export function filterQuery(filter: CaseFilter): Record<keyof typeof caseFilter.shape, Query[string]> {
  const { status = "all", topic, type, code, path, sender, assignee, consequence, ready, task } = filter;
  return {
    status: status === "open" ? undefined : status,
    ...{ topic, type, code, path, consequence, task },
    sender: sender === "" ? NOBODY : sender,
    assignee: assignee === "" ? NOBODY : assignee,
    ready: ready && "yes",
    ...periodQuery(filter),
  };
}

export const isFiltered = (filter: CaseFilter): boolean =>
  Object.values(filterQuery(filter)).some((value) => value !== undefined);

/** The whole filter as one field of a form. */
export const filterText = (filter: CaseFilter): string => href("", filterQuery(filter)).slice(1);

/** The worklist of open cases, unless the filter names another status. */
export const casesHref = (filter: CaseFilter, more: Query = {}): string =>
  href("/cases", { ...filterQuery({ status: "open", ...filter }), ...more });
