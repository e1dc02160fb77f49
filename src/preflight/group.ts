/** Everything that one consumer group's routes need. It writes no record. */
import { randomUUID } from "node:crypto";
import type { Cluster } from "../kafka/cluster.ts";
import { CODE, hasCode } from "../kafka/errors.ts";
import { mayJoin } from "../kafka/rights.ts";
import { Writer } from "../kafka/writer.ts";
import { type RegistryClient, RegistryError } from "../registry/client.ts";
import type { TopicAdmin } from "../routing/topic-admin.ts";
import { type Check, failed, ok, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { checkRoute } from "./route.ts";

/** The commonest cause by far is a small cluster with the defaults of a large one. */
const noCoordinator = (what: string, settings: string) =>
  `the cluster has no ${what} coordinator. With fewer than three brokers, lower ${settings} on them; otherwise check that they are up.`;

async function* checkTransactions(
  cluster: Cluster,
  group: string,
): AsyncGenerator<Check, Writer | undefined> {
  const name = "transactions";
  try {
    const writer = await Writer.open(cluster, `${group}.${randomUUID()}`);
    yield ok(name, `may use the IDs "${group}.*"`);
    return writer;
  } catch (error) {
    const advice: Partial<Record<number, string>> = {
      [CODE.TRANSACTIONAL_ID_AUTHORIZATION_FAILED]: `cannot use transactions: not authorised. Grant Write on the transactional IDs with the prefix "${group}.".`,
      [CODE.INVALID_TRANSACTION_TIMEOUT]:
        "the broker refuses the transaction timeout. Set kafka.timeouts.transaction below its transaction.max.timeout.ms.",
      [CODE.COORDINATOR_NOT_AVAILABLE]: noCoordinator(
        "transaction",
        "transaction.state.log.replication.factor and transaction.state.log.min.isr",
      ),
    };
    const refusals = [CODE.UNSUPPORTED_VERSION, CODE.INVALID_REQUEST, CODE.UNSUPPORTED_FOR_MESSAGE_FORMAT];
    if (!hasCode(error, ...refusals, ...Object.keys(advice).map(Number))) throw error;
    yield failed(
      name,
      advice[error.code ?? 0] ??
        `this service offers no transactions (${error.message}), and makogate cannot keep its promise without them.`,
    );
    return undefined;
  }
}

async function checkMembership(cluster: Cluster, group: string): Promise<Check> {
  try {
    if (await mayJoin(cluster, group)) return ok("group", `may join "${group}"`);
    return failed("group", `cannot join the group "${group}": not authorised. Grant Read on it.`);
  } catch (error) {
    if (!hasCode(error, CODE.COORDINATOR_NOT_AVAILABLE)) throw error;
    return failed("group", noCoordinator("group", "offsets.topic.replication.factor"));
  }
}

async function checkRegistry(registry: RegistryClient): Promise<Check> {
  try {
    // No schema has the ID 0, and only a registry says so with its own error code.
    await registry.schema(0);
    return ok("registry", "answers");
  } catch (error) {
    if (!(error instanceof RegistryError)) throw error;
    return {
      name: "registry",
      status: "outage",
      message: `${error.message}. Check registry.url with its path, the login and registry.tls.`,
    };
  }
}

/** Throws a `KafkaError` where the cluster is in no state to answer. */
export async function* checkGroup(
  given: Omit<RouteCheckContext, "writer" | "mayUseGroup">,
  admin: TopicAdmin,
): AsyncGenerator<Check> {
  const { cluster, group } = given;
  const writer = yield* checkTransactions(cluster, group);
  const membership = await checkMembership(cluster, group);
  yield membership;
  const registryCheck = given.registry && (await checkRegistry(given.registry));
  if (registryCheck) yield registryCheck;

  const routes = await admin.ensureTopics(cluster);
  if (routes.length === 0)
    yield warning(
      "topics",
      "no topic matches the routes yet. Check the pattern, and the right to Describe those topics.",
    );
  const registry = registryCheck?.status === "ok" ? given.registry : undefined;
  for (const route of routes)
    yield* checkRoute({ ...given, registry, writer, mayUseGroup: membership.status === "ok" }, route);
}
