export interface Workload {
  readonly name: string;
  readonly format: "json" | "avro" | "debezium" | "edifact";
  readonly codec: "none" | "lz4";
  readonly faultyEvery: number;
  /** Whether the peer runs it too. */
  readonly contested: boolean;
}

const usual = { codec: "none", faultyEvery: 100, contested: true } as const;

export const JSON_LOAD: Workload = { ...usual, name: "json", format: "json" };
export const AVRO_LOAD: Workload = { ...usual, name: "avro", format: "avro" };

export const WORKLOADS: readonly Workload[] = [
  JSON_LOAD,
  AVRO_LOAD,
  { ...usual, name: "debezium", format: "debezium", codec: "lz4" },
  { ...usual, name: "edifact", format: "edifact", contested: false },
  { ...usual, name: "faulty", format: "json", faultyEvery: 1, contested: false },
];
