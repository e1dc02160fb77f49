/** Gives open cases up. A later faulty record of the object opens its case again. */
import { z } from "zod";
import { aboutRecord, action, authorOf, refusal } from "./action.ts";
import { removeKeptValues } from "./case-topic.ts";

export const dismiss = action({
  form: z.object({}),
  needsReason: true,
  onCase(request, record) {
    if (record.state.status !== "open") throw refusal((m) => m.notOpen);
    return { drafts: [{ action: "dismiss", ...authorOf(request), ...aboutRecord(record) }] };
  },
  afterwards: removeKeptValues,
});
