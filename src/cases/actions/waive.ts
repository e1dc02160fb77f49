/** Lets faults pass up to a last day, and sends the records that they have held back. */
import { z } from "zod";
import type { FieldType } from "../../identifiers/types.ts";
import { correctionsFor, waiverFor } from "../../rules/reference.ts";
import { isOfKind } from "../model/cause.ts";
import { faultOf, isError } from "../model/findings.ts";
import { findingsOf } from "../model/record.ts";
import { taskOf } from "../model/task.ts";
import { AS_IT_IS, action, exemptionFields, field, refusal, scopeOf, withWholeTasks } from "./action.ts";

export const waive = action({
  /** With `everyFault`, it is for each fault that has the filter's type and code. */
  form: z
    .object({ ...exemptionFields, task: field.list(z.coerce.number().int()), everyFault: field.tick })
    .transform(({ task: tasks, ...rest }) => ({ ...rest, tasks })),
  needsReason: true,

  targets(request, cases) {
    if (request.tasks.length === 0 && !(request.everyFault && request.reach === "objects"))
      throw refusal((m) => m.noFaultTicked);
    return withWholeTasks(request, request.tasks, cases);
  },

  onCase(request, record, { client: { reference } }) {
    const { tasks, cases } = request;
    if (record.state.status !== "open") throw refusal((m) => m.notOpen);
    const meant = findingsOf(record).flatMap((finding) => {
      const isMeant =
        isError(finding) &&
        (tasks.length > 0 ? tasks.includes(taskOf(finding)) : isOfKind(finding, cases.filter));
      const fault = isMeant ? faultOf(finding) : undefined;
      // The waiver of a value that is corrected would do nothing, until it let that value out when the correction ends.
      return fault && !correctionsFor(reference, record)?.(fault.type, fault.value, finding.path ?? "")
        ? fault
        : [];
    });
    // Where all are waived already, an action that was killed has the sending left to do.
    const faults = meant.filter((fault) => !waiverFor(reference.waivers, record, fault));
    if (meant.length === 0 || (faults.length === 0 && !record.state.isHeld))
      throw refusal((m) => m.nothingToWaive);
    if (faults.length > 0 && request.reach === "objects" && !record.key) throw refusal((m) => m.noKey);
    const scope = scopeOf(request, record);
    return {
      drafts: faults.map(({ type, value, code }) => ({
        action: "waive",
        ...scope,
        type: type as FieldType,
        value,
        code,
      })),
    };
  },

  sending: ({ force, acceptConflicts }) => ({ ...AS_IT_IS, force, acceptConflicts }),
});
