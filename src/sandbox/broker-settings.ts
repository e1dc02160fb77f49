/**
 * The broker settings of a sandbox with this many nodes, on Java and in a container alike. Kafka's defaults
 * want three brokers: with fewer, no group and no transaction would find its coordinator.
 */
export function brokerSettings(nodes: number): Record<string, string> {
  const replicas = Math.min(nodes, 3);
  return {
    "offsets.topic.replication.factor": `${replicas}`,
    "offsets.topic.num.partitions": "3",
    "transaction.state.log.replication.factor": `${replicas}`,
    "transaction.state.log.min.isr": `${Math.min(replicas, 2)}`,
    "transaction.state.log.num.partitions": "3",
    "group.initial.rebalance.delay.ms": "0",
    "auto.create.topics.enable": "false",
  };
}
