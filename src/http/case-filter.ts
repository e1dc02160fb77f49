/** The filter of cases as a query gives it. The worklist and the API take the same one. */
import { z } from "zod";
import { CASE_STATUSES } from "../cases/model/statuses.ts";
import { fromGermanClock } from "../rules/german-time.ts";

/** An empty choice means any, so this asks for no sender or no assignee. */
export const NOBODY = "∅";

export const DAY_MS = 86_400_000;

export const wholeNumber = z
  .string()
  .regex(/^\d{1,16}$/)
  .transform(Number)
  .pipe(z.int());

/** As `2026-03-31`, from that or from `31.3.2026`. */
export const day = z
  .string()
  .trim()
  .transform((text) =>
    /^\d\d?\.\d\d?\.\d{4}$/.test(text)
      ? text
          .split(".")
          .reverse()
          .map((part) => part.padStart(2, "0"))
          .join("-")
      : text,
  )
  .pipe(z.iso.date());

/** Both days are included. */
export const period = {
  from: day
    .transform((first) => fromGermanClock(Date.parse(first)))
    .optional()
    .describe("Only cases opened on or after this day, in German time, such as `2026-03-01`."),
  to: day
    .transform((last) => fromGermanClock(Date.parse(last) + DAY_MS))
    .optional()
    .describe("Only cases opened on or before this day."),
};

const somebody = z
  .string()
  .transform((name) => (name === NOBODY ? "" : name))
  .optional();

export const caseFilter = z.object({
  status: z
    .enum([...CASE_STATUSES, "all"])
    .default("open")
    .transform((status) => (status === "all" ? undefined : status)),
  topic: z.string().optional().describe("The input."),
  type: z
    .string()
    .optional()
    .describe("The ID type of an error. One error has to match `type`, `code` and `path` together."),
  code: z.string().optional().describe("The code of an error."),
  path: z.string().optional().describe("The field of an error, as its cause names it."),
  sender: somebody.describe(`The sender, or \`${NOBODY}\` for none.`),
  assignee: somebody.describe(`Who sees to the case, or \`${NOBODY}\` for nobody.`),
  consequence: z.enum(["missing", "stale", "forwarded", "unknown"]).optional().describe("What readers have."),
  ready: z
    .enum(["yes"])
    .transform(() => true as const)
    .optional()
    .describe("Only the cases that a redrive would send."),
  task: wholeNumber.optional().describe("The number of a task, as in the console's address."),
  ...period,
});
