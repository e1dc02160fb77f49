/** What the case routes answer. The members are those of `replay --json` and `decisions list --json`. */
import { z } from "@hono/zod-openapi";
import { MOST_FINDINGS } from "../../cases/model/case.ts";
import { finding, idType } from "./answers.ts";

const time = z.iso.datetime().nullable();

const theCase = z
  .looseObject({
    id: z.string().describe("The same from the case's first record to its end, in every store."),
    status: z
      .string()
      .describe(
        "`open`, `waived`, `corrected`, `dismissed` or `closed`. A closed case has only `id` and `status`.",
      ),
    ...z
      .object({
        topic: z.string(),
        partition: z.int(),
        offset: z
          .int()
          .openapi({ format: "int64" })
          .describe("`topic`, `partition` and `offset` say where its latest record is."),
        key: z.string().nullable(),
        findings: z.array(finding).describe(`The first ${MOST_FINDINGS} findings of that record.`),
        firstSeen: time,
        lastSeen: time,
        consequence: z.string().describe("What readers have: `missing`, `stale`, `forwarded` or `unknown`."),
        heldBack: z.int().describe("How many of its records were held back."),
        predicted: z.boolean().describe("No gate is known to have forwarded the record or held it back."),
        ready: z.boolean().describe("A redrive would send it."),
        until: z.iso.date().describe("The last day of its waiver."),
        referrers: z.int().describe("How many objects refer to its object."),
        assignee: z.string(),
        sender: z.string(),
        context: z.record(z.string(), z.string()),
        caution: z.string().describe("Why it cannot simply be sent."),
        gap: z.object({ from: z.number(), to: z.number().nullable(), reason: z.string() }),
      })
      .partial().shape,
  })
  .openapi("Case");

const decision = z
  .looseObject({
    id: z.string(),
    action: z.string(),
    at: z.iso.datetime(),
    by: z.string(),
    reason: z.string(),
  })
  .openapi("Decision");

const cause = z
  .object({
    topic: z.string(),
    path: z.string().nullable(),
    type: idType,
    code: z.string(),
    sender: z.string().nullable(),
    cases: z.int(),
    repairable: z.int().describe("How many of them a safe repair would mend."),
    firstSeen: time,
    lastSeen: time,
  })
  .openapi("Cause");

const ofList = {
  incomplete: z
    .boolean()
    .describe("The console has not read all that Kafka holds now, so cases may be missing or out of date."),
  readAt: time.describe("When the console last read Kafka. Null before the first time."),
};

export const casePage = z
  .object({
    cases: z.array(theCase),
    next: z.string().nullable().describe("The `cursor` of the next page. Null after the last."),
    ...ofList,
  })
  .openapi("CasePage");

export const changePage = z
  .object({
    cases: z
      .array(theCase)
      .describe("Each changed case as it is now. Empty once there is no further change."),
    next: z.string().describe("The `cursor` for the next request."),
    ...ofList,
  })
  .openapi("ChangePage");

export const causeList = z.object({ causes: z.array(cause), ...ofList }).openapi("CauseList");

export const caseWithDecisions = z
  .looseObject({ ...theCase.shape, decisions: z.array(decision).describe("The latest first.") })
  .openapi("CaseWithDecisions");
