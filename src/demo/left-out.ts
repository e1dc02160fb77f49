/** The history and the console need more rights than the feed and its gate. Without them, the rest still runs. */
import { CannotRun } from "../config/cannot-run.ts";
import { KafkaError } from "../kafka/errors.ts";

/** The sentence that says why, where Kafka or the registry has refused. Any other error is thrown again. */
export function whyLeftOut(error: unknown): string {
  if (error instanceof CannotRun) return error.message;
  if (error instanceof KafkaError) return `${error.message.replace(/\.$/, "")}.`;
  throw error;
}
