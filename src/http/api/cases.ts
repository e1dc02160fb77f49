/** The routes that read cases. Each answers from one moment of the store. */
import { z } from "@hono/zod-openapi";
import { type CaseFilter, NO_CODE, NO_TYPE } from "../../cases/model/filter.ts";
import type { FaultyRecord } from "../../cases/model/record.ts";
import type { CaseReader } from "../../cases/service.ts";
import { SEVERITIES } from "../../identifiers/problem.ts";
import { FIELD_TYPES } from "../../identifiers/types.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { causeJson } from "../../report/causes.ts";
import { decisionJson } from "../../report/decisions/text.ts";
import { caseJson } from "../../report/report.ts";
import { caseFilter } from "../case-filter.ts";
import { Refusal } from "../refusal.ts";
import { json } from "./answers.ts";
import type { Api } from "./api.ts";
import { casePage, caseWithDecisions, causeList, changePage } from "./case-answers.ts";
import { cursorIn, cursorOf, cursorText } from "./cursor.ts";
import { languageOf, NO_QUERY, problems, queryOf } from "./problem.ts";

export interface CaseView {
  readonly cases: CaseReader;
  /** Whether it holds all that Kafka does, and when Kafka was last read. */
  readonly isComplete: boolean;
  readonly read: { readonly at: number } | undefined;
}

/** Calls `read` within one moment of the store. It throws a `Refusal` while there is none. */
export type Viewer = <T>(read: (view: CaseView) => T) => T;

const MOST_DECISIONS = 1000;

const limit = z.coerce.number().int().min(1).max(1000).default(100);
const GONE = { 410: "The cursor is not of this store, or too old. Begin again with no cursor." };

/** An empty list would say that there is no such case, so a misspelt name is refused. */
function checked(filter: CaseFilter, { cases, isComplete }: CaseView): CaseFilter {
  const known = {
    topic: isComplete ? cases.topics : undefined,
    type: [...FIELD_TYPES, NO_TYPE],
    code: [...Object.keys(SEVERITIES), NO_CODE],
  };
  for (const name of ["topic", "type", "code"] as const) {
    const [given, all] = [filter[name], known[name]];
    if (given !== undefined && all && !all.includes(given))
      throw new Refusal((m) => m.api.notOneOf(name, all.join(", ")));
  }
  return filter;
}

const stateOf = ({ isComplete, read }: CaseView) => ({
  incomplete: !isComplete,
  readAt: read ? new Date(read.at).toJSON() : null,
});

/** `record` is the latest of the case, if the store has one. */
function caseOrClosed(id: string, record: FaultyRecord | undefined, cases: CaseReader, language: Language) {
  const found = cases.caseOf(record, language);
  return found ? caseJson(found) : { id, status: "closed" };
}

export function addCases(api: Api, view: Viewer): void {
  function add<Query extends z.ZodObject>(
    path: string,
    about: { operationId: string; summary: string; query: Query; answer: z.ZodType; problems?: object },
    answer: (query: z.output<Query>, view: CaseView, language: Language, id: string) => object,
  ): void {
    const { operationId, summary, query } = about;
    api.openAPIRegistry.registerPath({
      method: "get",
      path: `/api/v1${path}`,
      operationId,
      summary,
      description: `${summary}. Only the console has this route.`,
      request: { query, params: path.includes("{id}") ? z.object({ id: z.string() }) : undefined },
      responses: {
        200: json("The answer.", about.answer),
        ...problems({
          400: "A parameter is unknown, given twice or malformed.",
          ...about.problems,
          503: "The console is replacing its store, or has not read enough to tell.",
        }),
      },
    });
    api.get(`/api/v1${path.replace("{id}", ":id")}`, (c) => {
      const asked = queryOf(c, query);
      return c.json(view((now) => answer(asked, now, languageOf(c), c.req.param("id") ?? "")));
    });
  }

  add(
    "/cases",
    {
      operationId: "listCases",
      summary: "List cases, the oldest first",
      query: z.strictObject({ ...caseFilter.shape, limit, cursor: cursorOf(2) }),
      answer: casePage,
      problems: GONE,
    },
    ({ limit, cursor, ...filter }, now, language) => {
      const { cases } = now;
      const [firstSeen = Number.MIN_SAFE_INTEGER, number = 0] = cursor ? cursorIn(cursor, cases).numbers : [];
      const numbers = cases.query(checked(filter, now)).after({ firstSeen, number }, "oldest", limit + 1);
      const records = [...cases.records(numbers.slice(0, limit))];
      const last = numbers.length > limit ? records.at(-1) : undefined;
      return {
        cases: Array.from(cases.cases(records, language), caseJson),
        next: last ? cursorText({ ...cases.store.feed.end, numbers: [last.firstSeen, last.number] }) : null,
        ...stateOf(now),
      };
    },
  );

  add(
    "/cases/{id}",
    {
      operationId: "getCase",
      summary: "Read one case, with its decisions",
      query: NO_QUERY,
      answer: caseWithDecisions,
      problems: { 404: "The console knows of no such case." },
    },
    (_, { cases, isComplete }, language, id) => {
      const record = cases.recordOf(id);
      if (!record && !cases.store.feed.has(id))
        throw isComplete
          ? new Refusal((m) => m.api.noSuchCase, 404)
          : new Refusal((m) => m.api.caseMayBeUnread, 503);
      const decisions = record ? cases.store.decisions.about(record, MOST_DECISIONS) : [];
      return { ...caseOrClosed(id, record, cases, language), decisions: decisions.map(decisionJson) };
    },
  );

  add(
    "/changes",
    {
      operationId: "listChanges",
      summary: "Follow the cases that open, change or close",
      query: z.strictObject({ limit, cursor: cursorOf(1) }),
      answer: changePage,
      problems: GONE,
    },
    ({ limit, cursor }, now, language) => {
      const { cases } = now;
      const { end } = cases.store.feed;
      // A reader has not heard of the cases that closed before its first request.
      const start = cursor ? cursorIn(cursor, cases) : { sequence: 0, numbers: [end.sequence] };
      const [began = 0] = start.numbers;
      const changes = cases.store.feed.after(start.sequence, limit, began, cases.topics);
      const sequence = changes.length === limit ? (changes.at(-1)?.sequence ?? 0) : end.sequence;
      return {
        cases: changes.map(({ id }) => caseOrClosed(id, cases.recordOf(id), cases, language)),
        next: cursorText({ run: end.run, sequence, numbers: [began] }),
        ...stateOf(now),
      };
    },
  );

  add(
    "/causes",
    {
      operationId: "listCauses",
      summary: "List causes, the largest first",
      query: z.strictObject(caseFilter.shape),
      answer: causeList,
    },
    (filter, now) => ({ causes: now.cases.causes(checked(filter, now)).map(causeJson), ...stateOf(now) }),
  );
}
