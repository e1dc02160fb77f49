/**
 * The partition that Kafka's Java producer picks for a key. Written by hand because kafkajs exports the hash only
 * inside a partitioner, which takes the metadata of all partitions and filters it for every record.
 */
export function partitionForKey(key: Buffer, partitions: number): number {
  const M = 0x5bd1e995;
  const tail = key.length & ~3;
  let hash = 0x9747b28c ^ key.length;
  for (let at = 0; at < tail; at += 4) {
    const word = Math.imul(key.readInt32LE(at), M);
    hash = Math.imul(hash, M) ^ Math.imul(word ^ (word >>> 24), M);
  }
  if (tail < key.length) hash = Math.imul(hash ^ key.readUIntLE(tail, key.length - tail), M);
  hash = Math.imul(hash ^ (hash >>> 13), M);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}
