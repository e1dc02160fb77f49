import { setTimeout as sleep } from "node:timers/promises";

/** The protocol's error codes that makogate acts on or reports by name. */
export const CODE = {
  OFFSET_OUT_OF_RANGE: 1,
  CORRUPT_MESSAGE: 2,
  UNKNOWN_TOPIC_OR_PARTITION: 3,
  LEADER_NOT_AVAILABLE: 5,
  NOT_LEADER_OR_FOLLOWER: 6,
  REQUEST_TIMED_OUT: 7,
  MESSAGE_TOO_LARGE: 10,
  COORDINATOR_LOAD_IN_PROGRESS: 14,
  COORDINATOR_NOT_AVAILABLE: 15,
  NOT_COORDINATOR: 16,
  INVALID_TOPIC: 17,
  RECORD_LIST_TOO_LARGE: 18,
  NOT_ENOUGH_REPLICAS: 19,
  ILLEGAL_GENERATION: 22,
  INCONSISTENT_GROUP_PROTOCOL: 23,
  UNKNOWN_MEMBER_ID: 25,
  INVALID_SESSION_TIMEOUT: 26,
  REBALANCE_IN_PROGRESS: 27,
  TOPIC_AUTHORIZATION_FAILED: 29,
  GROUP_AUTHORIZATION_FAILED: 30,
  INVALID_TIMESTAMP: 32,
  UNSUPPORTED_VERSION: 35,
  TOPIC_ALREADY_EXISTS: 36,
  INVALID_REQUEST: 42,
  UNSUPPORTED_FOR_MESSAGE_FORMAT: 43,
  INVALID_PRODUCER_EPOCH: 47,
  INVALID_TRANSACTION_TIMEOUT: 50,
  CONCURRENT_TRANSACTIONS: 51,
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED: 53,
  OPERATION_NOT_ATTEMPTED: 55,
  SASL_AUTHENTICATION_FAILED: 58,
  GROUP_ID_NOT_FOUND: 69,
  INVALID_RECORD: 87,
  UNSTABLE_OFFSET_COMMIT: 88,
} as const;

export function codeName(code: number): string {
  return Object.entries(CODE).find(([, known]) => known === code)?.[0] ?? `error ${code}`;
}

/** Whatever goes wrong between makogate and a broker. Its message never holds anything from a record. */
export class KafkaError extends Error {
  override readonly name = "KafkaError";
  /** Undefined where no broker answered. */
  readonly code: number | undefined;
  readonly topic: string | undefined;

  constructor(message: string, code?: number, topic?: string) {
    super(message);
    this.code = code;
    this.topic = topic;
  }
}

export function refusal(request: string, code: number, topic?: string): KafkaError {
  return new KafkaError(`${request}${topic ? ` for topic "${topic}"` : ""}: ${codeName(code)}`, code, topic);
}

export function hasCode(error: unknown, ...codes: number[]): error is KafkaError {
  return error instanceof KafkaError && error.code !== undefined && codes.includes(error.code);
}

const SLOW_MS = 5000;
const PATIENCE_MS = 60_000;

export interface Patience {
  readonly warn: (message: string) => void;
  /** How long to repeat a request that the broker asks to be repeated. */
  readonly patienceMs?: number;
}

/**
 * Repeats a request that the broker has asked to be repeated. That is routine after a commit, so the
 * first waits are short and silent; with a frozen broker it can last half a minute.
 */
export async function patiently<T>(
  codes: number[],
  { warn, patienceMs = PATIENCE_MS }: Patience,
  request: () => Promise<T>,
): Promise<T> {
  const began = performance.now();
  let warned = false;
  for (let attempt = 0; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      const waited = performance.now() - began;
      if (!hasCode(error, ...codes) || waited > patienceMs) throw error;
      if (waited > SLOW_MS && !warned) {
        warn(`still waiting after ${SLOW_MS / 1000} s: ${error.message}`);
        warned = true;
      }
      await sleep(Math.min(100, 3 * 2 ** Math.max(0, attempt - 4)));
    }
  }
}
