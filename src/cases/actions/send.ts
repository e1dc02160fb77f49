/** Judges records again, and sends those that pass. This is `dlq redrive`. */
import { z } from "zod";
import { action, field, sendingFields } from "./action.ts";

export const send = action({
  form: z.object({ ...sendingFields, repair: z.boolean().default(true), repairKey: field.tick }),
  needsReason: false,
  sending: ({ repair, repairKey, force, acceptConflicts }) => ({
    repairs: { safe: repair, key: repairKey },
    force,
    acceptConflicts,
  }),
});
