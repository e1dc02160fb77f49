/** The platform engineer's dashboard: whether records flow, and what that costs. */
import { framed } from "./frame.ts";
import { figure, graph, rows } from "./panels.ts";
import {
  counted,
  INSTANCES,
  installation,
  ofInstances,
  orZero,
  perSecond,
  RANGE,
  sum,
  topics,
} from "./promql.ts";

const records = topics("records_total");
const deadLetters = topics("dead_letters_total");
const commitTimes = perSecond(installation("makogate_transaction_duration_seconds_bucket"), "le");
/** Two instances may report one partition while it changes hands. */
const lag = `max by (namespace, job, topic, partition) (${topics("consumer_lag_records")})`;
const blocked = `max by (namespace, job, topic, partition) (${topics("blocked_records")})`;
const paused = `max by (namespace, job, topic, partition, reason) (${topics("partition_paused")})`;

/** Both sides are estimates, so the difference could come out just below 0. */
const minus = (whole: string, part: string) => `clamp_min(${whole} - ${part}, 0)`;
/** With no commit the quantile is NaN, which fails every comparison. */
const commitTime = (quantile: number) => `histogram_quantile(${quantile}, ${commitTimes}) >= 0`;

export const operations = framed({
  uid: "makogate-operations",
  title: "makogate / Operations",
  description: "Throughput, lag, blocked records, pauses, reloads, commits and resources of the gate.",
  from: "now-1h",
  panels: [
    figure({
      title: "Records in",
      description: "Read and committed in the time range: the sum of the next two figures.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: counted(records, RANGE),
    }),
    figure({
      title: "Forwarded or observed",
      description:
        "Records in, less the dead letters. They went to the output, except on a route in `observe` mode, which has none.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: minus(counted(records, RANGE), counted(deadLetters, RANGE)),
    }),
    figure({
      title: "Dead-lettered",
      description: "Written to a dead-letter topic in the time range.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: counted(deadLetters, RANGE),
    }),
    figure({
      title: "Faulty, not held back",
      description:
        "Faulty records that a route in `mark` mode forwarded, or one in `observe` mode only counted. With `enforce` this is 0.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: minus(counted(topics("records_total", 'verdict="faulty"'), RANGE), counted(deadLetters, RANGE)),
    }),

    figure({
      title: "Instances",
      description: "The instances that answered their last scrape, whatever the topic.",
      width: 6,
      unit: "locale",
      empty: "0",
      query: `count(${INSTANCES}) or vector(0)`,
    }),
    figure({
      title: "Since the last commit",
      description:
        "Of any instance, whatever the topic. It grows while the input is quiet too, so read it together with the lag and the blocked records.",
      width: 6,
      unit: "s",
      empty: "no commit yet",
      query: `clamp_min(time() - max(${installation("makogate_last_commit_timestamp_seconds")} > 0), 0)`,
    }),
    figure({
      title: "Paused now",
      description: "Partitions that cannot go on. The table below says why.",
      width: 6,
      unit: "locale",
      redFrom: 1,
      empty: "no data",
      query: orZero(`count(${paused})`),
    }),
    figure({
      title: "Lost to retention",
      description: "Offsets that were deleted from the input before the gate read them, in the time range.",
      width: 6,
      unit: "locale",
      redFrom: 1,
      empty: "no data",
      query: counted(topics("records_lost_to_retention_total"), RANGE),
    }),

    graph({
      title: "Records a second",
      description: "What comes in is forwarded (in `observe` mode only counted) or dead-lettered.",
      width: 12,
      unit: "cps",
      empty: "no data",
      lines: {
        in: perSecond(records),
        "forwarded or observed": minus(perSecond(records), perSecond(deadLetters)),
        "dead-lettered": perSecond(deadLetters),
      },
    }),
    graph({
      title: "Lag and blocked records",
      description:
        "A topic is read to its end only where both are 0. The lag is what could be read, and blocked offsets wait behind an open transaction of a producer. Both stand still while the brokers cannot be reached.",
      width: 12,
      unit: "locale",
      empty: "no partitions",
      lines: { "{{topic}} lag": sum(lag, "topic"), "{{topic}} blocked": sum(blocked, "topic") },
    }),

    rows({
      title: "Blocked partitions",
      description:
        "Offsets behind an open transaction in the input, which the lag leaves out. With a transactional producer, a row that comes and goes is normal.",
      width: 8,
      empty: "none reported",
      labels: { topic: "Topic", partition: "Partition" },
      columns: [{ heading: "Blocked", unit: "locale", query: `max by (topic, partition) (${blocked}) > 0` }],
    }),
    rows({
      title: "Lists in force",
      description:
        "Each list's size, and the time since its file was written. Where instances differ, the smallest and the oldest.",
      width: 8,
      empty: "none configured",
      labels: { id_type: "Type" },
      columns: [
        {
          heading: "Entries",
          unit: "locale",
          query: `min by (id_type) (${installation("makogate_list_entries")})`,
        },
        {
          heading: "Age",
          unit: "s",
          query: `time() - min by (id_type) (${installation("makogate_list_modified_timestamp_seconds")})`,
        },
      ],
    }),
    rows({
      title: "Lists and waivers not in force",
      description:
        "Files that are broken, missing or too short, whatever the topic. The instances counted here go on with an older version. Their log says why.",
      width: 8,
      empty: "none reported",
      labels: { file: "File" },
      columns: [
        {
          heading: "Instances",
          unit: "locale",
          query: `count by (file) (${installation("makogate_reload_failed")} == 1)`,
        },
      ],
    }),

    rows({
      title: "Paused partitions",
      description:
        "Each paused partition and its lag, which is 0 if it could never be fetched. docs/run/operations.md explains the reasons.",
      width: 12,
      empty: "none paused",
      labels: { topic: "Topic", partition: "Partition", reason: "Reason" },
      columns: [
        {
          heading: "Lag",
          unit: "locale",
          // A partition that was never fetched has no lag, and must be listed all the same.
          query: `max by (topic, partition, reason) (${paused} * on (namespace, job, topic, partition) group_left () ${lag} or 0 * ${paused})`,
        },
      ],
    }),
    graph({
      title: "Pauses",
      description: "The number of paused partitions, by reason.",
      width: 12,
      unit: "locale",
      empty: "none paused",
      lines: { "{{reason}}": `count by (reason) (${paused})` },
    }),

    graph({
      title: "Commit time",
      description:
        "From a transaction's first record to its commit, whatever the topic. It includes `kafka.commitIntervalMs`. A gap means no commit.",
      width: 12,
      unit: "s",
      empty: "no commits",
      lines: { median: commitTime(0.5), "99th percentile": commitTime(0.99) },
    }),
    graph({
      title: "Commits a second",
      description: "Transactions committed by each instance, whatever the topic.",
      width: 12,
      unit: "cps",
      empty: "no data",
      lines: { "{{instance}}": perSecond(installation("makogate_transactions_total"), "instance") },
    }),

    graph({
      title: "Memory",
      description:
        "Resident memory, which a container's limit must exceed, and the JavaScript heap within it.",
      width: 12,
      unit: "bytes",
      empty: "no data",
      lines: {
        "{{instance}} resident": ofInstances(installation("process_resident_memory_bytes")),
        "{{instance}} heap": ofInstances(installation("nodejs_heap_size_used_bytes")),
      },
    }),
    graph({
      title: "CPU",
      description: "Of one core. Near 100% for each thread of the instance, add threads or instances.",
      width: 12,
      unit: "percentunit",
      empty: "no data",
      lines: {
        "{{instance}}": ofInstances(`rate(${installation("process_cpu_seconds_total")}[$__rate_interval])`),
      },
    }),
  ],
});
