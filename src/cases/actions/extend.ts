/** Makes a waiver or a correction again with another last day, in place of the old one. */
import { z } from "zod";
import { action, authorOf, refusal } from "./action.ts";
import { decisionsField, namedDecisions, unrevoked } from "./revoke.ts";

export const extend = action({
  form: z.object({ ...decisionsField, until: z.iso.date() }),
  needsReason: true,
  targets: namedDecisions,
  onDecision(request, id, sync) {
    const decision = unrevoked(id, sync);
    if (decision.action === "dismiss") throw refusal((m) => m.notInForce);
    return { drafts: [{ ...decision, ...authorOf(request), until: request.until }] };
  },
});
