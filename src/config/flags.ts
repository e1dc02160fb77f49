/** The settings that also have a flag and a `MAKOGATE_*` variable. `routes` stands for the routes. */
export const FLAGS = {
  brokers: { path: ["kafka", "brokers"], value: "hosts", help: "bootstrap brokers, as host:port,host:port" },
  input: { path: ["routes", "input"], value: "topic", help: "the topic to read, or a regular expression" },
  output: {
    path: ["routes", "output"],
    value: "topic",
    help: "where good records go (default: <input>.valid)",
  },
  dlq: { path: ["routes", "dlq"], value: "topic", help: "where faulty records go (default: <input>.dlq)" },
  group: { path: ["kafka", "group"], value: "name", help: "the consumer group (default: makogate)" },
  registry: {
    path: ["registry", "url"],
    value: "url",
    help: "the schema registry, needed for Avro and Protobuf",
  },
  host: {
    path: ["http", "host"],
    value: "address",
    help: "the address that serves /metrics (default: 0.0.0.0)",
  },
  port: {
    path: ["http", "port"],
    value: "port",
    help: "the port that serves /metrics, /healthz and /readyz (default: 9464)",
  },
  mode: { path: ["routes", "mode"], value: "mode", help: "enforce (the default), mark or observe" },
  start: {
    path: ["routes", "start"],
    value: "where",
    help: "for a route that has no offsets: earliest, latest, or group:NAME for that group's offsets",
  },
  threads: {
    path: ["threads"],
    value: "count",
    help: "how many threads judge records, each with partitions of its own (default: 1)",
  },
  logLevel: {
    path: ["log", "level"],
    value: "level",
    help: "debug, info (the default), warn, error or silent",
  },
} as const;

export type FlagName = keyof typeof FLAGS;
export type Flags = Partial<Record<FlagName | "config", string>>;

export const FLAG_NAMES = Object.keys(FLAGS) as FlagName[];

export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
export const variableOf = (name: string): string => `MAKOGATE_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
