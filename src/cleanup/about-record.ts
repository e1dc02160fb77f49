import { asBuffer } from "../cases/store/database.ts";
import type { Incident } from "../cases/store/incidents.ts";
import type { DecisionTo } from "../decisions/decision.ts";
import { keyName } from "../rules/scope.ts";

type About = Pick<DecisionTo<"dismiss">, "topic" | "partition" | "offset" | "timestamp" | "key">;

/** How a decision names the record of a case. */
export const aboutRecord = ({ topic, partition, offset, timestamp, key }: Incident): About => ({
  topic,
  partition,
  offset,
  timestamp,
  key: key ? keyName(asBuffer(key)) : undefined,
});
