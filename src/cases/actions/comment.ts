/** Adds a note to a case. The reason is the note. */
import { z } from "zod";
import { aboutRecord, action, authorOf } from "./action.ts";

export const comment = action({
  form: z.object({}),
  needsReason: true,
  isHarmless: true,
  onCase: (request, record) => ({
    drafts: [{ action: "comment", ...authorOf(request), ...aboutRecord(record) }],
  }),
});
