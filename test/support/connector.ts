import { Connector, DEFAULT_TIMEOUTS } from "../../src/kafka/cluster.ts";
import { servers } from "./java.ts";

/** makogate's own client, for the tests of its parts. */
export const connector = (brokers = servers.brokers, timeouts = {}) =>
  new Connector({ brokers, clientId: "test", timeouts: { ...DEFAULT_TIMEOUTS, ...timeouts }, warn() {} });
