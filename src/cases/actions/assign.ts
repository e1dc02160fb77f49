/** Says who sees to a case. No record changes. */
import { z } from "zod";
import { aboutRecord, action, authorOf } from "./action.ts";

export const assign = action({
  form: z.object({ assignee: z.string().trim().max(100).default("") }),
  needsReason: false,
  onCase: (request, record) => ({
    drafts: [
      {
        action: "assign",
        ...authorOf(request),
        ...aboutRecord(record),
        assignee: request.assignee || undefined,
      },
    ],
  }),
});
