/** Kafka's errors, and which of them may be retried. `retry.ts` does the retrying. */

/** What has to happen before a request that failed is worth making again. */
export type Retry =
  /** Nothing but a short wait. */
  | "same-broker"
  /** The coordinator has to be looked up again. */
  | "find-coordinator"
  /** The member has to join its group again. */
  | "rejoin"
  /** Every connection is closed, and the work begins again from the committed offsets. */
  | "reconnect"
  /** The same, but the topic has refused a batch, so its config may no longer be what the writer had read. */
  | "reread-config"
  /**
   * A login, a right or a setting has to change. At the start, that ends makogate with advice. Later it reconnects,
   * since what worked a moment ago, such as a rotated password, may be put right while it runs.
   */
  | "change-set-up"
  /** Someone has to step in. A command ends. The gate pauses the partition, or takes a new producer epoch. */
  | "never";

/** The protocol's error codes that makogate acts on or reports by name. Any other failure means `reconnect`. */
const ERRORS = {
  OFFSET_OUT_OF_RANGE: [1, "never"],
  CORRUPT_MESSAGE: [2, "reread-config"],
  UNKNOWN_TOPIC_OR_PARTITION: [3, "reconnect"],
  LEADER_NOT_AVAILABLE: [5, "reconnect"],
  NOT_LEADER_OR_FOLLOWER: [6, "reconnect"],
  REQUEST_TIMED_OUT: [7, "reconnect"],
  MESSAGE_TOO_LARGE: [10, "reread-config"],
  COORDINATOR_LOAD_IN_PROGRESS: [14, "same-broker"],
  COORDINATOR_NOT_AVAILABLE: [15, "find-coordinator"],
  NOT_COORDINATOR: [16, "find-coordinator"],
  INVALID_TOPIC: [17, "reconnect"],
  RECORD_LIST_TOO_LARGE: [18, "reread-config"],
  NOT_ENOUGH_REPLICAS: [19, "reconnect"],
  ILLEGAL_GENERATION: [22, "reconnect"],
  INCONSISTENT_GROUP_PROTOCOL: [23, "change-set-up"],
  UNKNOWN_MEMBER_ID: [25, "rejoin"],
  INVALID_SESSION_TIMEOUT: [26, "change-set-up"],
  REBALANCE_IN_PROGRESS: [27, "rejoin"],
  TOPIC_AUTHORIZATION_FAILED: [29, "never"],
  GROUP_AUTHORIZATION_FAILED: [30, "change-set-up"],
  INVALID_TIMESTAMP: [32, "reread-config"],
  UNSUPPORTED_VERSION: [35, "change-set-up"],
  TOPIC_ALREADY_EXISTS: [36, "reconnect"],
  INVALID_PARTITIONS: [37, "change-set-up"],
  INVALID_REPLICATION_FACTOR: [38, "change-set-up"],
  INVALID_CONFIG: [40, "change-set-up"],
  NOT_CONTROLLER: [41, "reconnect"],
  INVALID_REQUEST: [42, "reconnect"],
  UNSUPPORTED_FOR_MESSAGE_FORMAT: [43, "reconnect"],
  POLICY_VIOLATION: [44, "change-set-up"],
  INVALID_PRODUCER_EPOCH: [47, "never"],
  INVALID_TRANSACTION_TIMEOUT: [50, "change-set-up"],
  CONCURRENT_TRANSACTIONS: [51, "same-broker"],
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED: [53, "change-set-up"],
  OPERATION_NOT_ATTEMPTED: [55, "reconnect"],
  SASL_AUTHENTICATION_FAILED: [58, "change-set-up"],
  GROUP_ID_NOT_FOUND: [69, "reconnect"],
  INVALID_RECORD: [87, "reread-config"],
  UNSTABLE_OFFSET_COMMIT: [88, "same-broker"],
} as const satisfies Record<string, readonly [code: number, retry: Retry]>;

export const CODE = Object.fromEntries(Object.entries(ERRORS).map(([name, [code]]) => [name, code])) as {
  readonly [Name in keyof typeof ERRORS]: (typeof ERRORS)[Name][0];
};

const BY_CODE = new Map<number | undefined, { name: string; retry: Retry }>(
  Object.entries(ERRORS).map(([name, [code, retry]]) => [code, { name, retry }]),
);

export function codeName(code: number): string {
  return BY_CODE.get(code)?.name ?? `error ${code}`;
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

  get retry(): Retry {
    return BY_CODE.get(this.code)?.retry ?? "reconnect";
  }
}

export function refusal(request: string, code: number, topic?: string): KafkaError {
  return new KafkaError(`${request}${topic ? ` for topic "${topic}"` : ""}: ${codeName(code)}`, code, topic);
}

export function hasCode(error: unknown, ...codes: number[]): error is KafkaError {
  return error instanceof KafkaError && error.code !== undefined && codes.includes(error.code);
}
