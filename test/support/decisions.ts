import { decide, encodeDecision } from "../../src/decisions/decision.ts";
import { BAD_MALO, MALO } from "./records.ts";

const who = { by: "steward", reason: "known" };
const standing = { ...who, type: "malo", value: BAD_MALO, until: "2999-12-31" };
const record = { ...who, topic: "in", key: "a", partition: 0, offset: 7, timestamp: 1_700_000_000_000 };

export const waive = (fields = {}) =>
  decide({ action: "waive", ...standing, code: "check-digit", ...fields });
export const correct = (fields = {}) => decide({ action: "correct", ...standing, to: MALO, ...fields });
export const repair = (fields = {}) =>
  decide({ action: "repair", ...who, topic: "in", until: "2999-12-31", ...fields });
export const dismiss = (fields = {}) => decide({ action: "dismiss", ...record, ...fields });
export const assign = (fields = {}) =>
  decide({ action: "assign", ...record, assignee: "clearing", ...fields });
export const comment = (fields = {}) => decide({ action: "comment", ...record, ...fields });
export const revoke = ({ id }, fields = {}) => decide({ action: "revoke", ...who, revokes: id, ...fields });
export const redrive = (fields = {}) =>
  decide({
    action: "redrive",
    ...record,
    changes: [{ path: "marktlokationsId", code: "fix", from: BAD_MALO, to: MALO }],
    sentAs: "fixed",
    forced: false,
    ...fields,
  });

/** As a record for Java's producer. */
export const stored = (decision) => ({ key: decision.id, value: encodeDecision(decision) });

export const COMPACTED = { config: { "cleanup.policy": "compact" } };
