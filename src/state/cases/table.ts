/** The open cases that began in one partition, in about 45 bytes each outside the JavaScript heap. */
import type { TopicPartition } from "../../kafka/partition.ts";
import type { Fingerprint } from "../fingerprint.ts";
import { ABSENT, KeyTable } from "../key-table.ts";
import type { Sink } from "../log.ts";
import { TextPool } from "../text-pool.ts";
import type { OpenCase } from "./entries.ts";

/** The offset's upper bits share a word with the count of records, which stops at a million. */
const WORD = { traits: 0, offset: 1, records: 2 };
const NUMBER = { firstSeen: 0, lastSeen: 1 };
const MOST_RECORDS = 2 ** 20 - 1;

const KEYS_A_WORD = 5;

const bitsOf = ({ c }: Fingerprint) => (1 << c) | (1 << (c >> 5)) | (1 << (c >> 10));

export class CaseTable {
  readonly home: TopicPartition;
  size = 0;
  /** The tables that have had a case with the trait `isNamesake`. With none, each record is spared a second look-up. */
  readonly namesakeTables = new Set<string>();
  private newestTraits = 0;
  private readonly table = new KeyTable({ words: 3, numbers: 2 });
  /** A Bloom filter. Each good record asks, and this is small enough to stay in the processor's cache. */
  private filter = new Int32Array(16);
  private readonly traits = new TextPool();

  constructor({ topic, partition }: TopicPartition) {
    this.home = { topic, partition };
  }

  get(object: Fingerprint): OpenCase | undefined {
    const { filter } = this;
    const word = filter[object.b & (filter.length - 1)] as number;
    const bits = bitsOf(object);
    const slot = (word & bits) === bits ? this.table.find(object, false) : ABSENT;
    return slot === ABSENT ? undefined : this.at(slot);
  }

  set(object: Fingerprint, own: OpenCase | undefined, sink?: Sink): void {
    const slot = this.table.find(object, own !== undefined);
    if (slot === ABSENT) return;
    if (this.table.size > KEYS_A_WORD * this.filter.length) this.refilter();
    this.admit(object);
    sink?.onAbort(this.put, slot, this.at(slot));
    this.put(slot, own);
  }

  /** Cases may be closed meanwhile. */
  *all(): Generator<[Fingerprint, OpenCase]> {
    for (let slot = 0; slot < this.table.size; slot++) {
      const own = this.at(slot);
      if (own) yield [this.table.fingerprint(slot), own];
    }
  }

  private admit(object: Fingerprint): void {
    const at = object.b & (this.filter.length - 1);
    this.filter[at] = (this.filter[at] as number) | bitsOf(object);
  }

  private refilter(): void {
    this.filter = new Int32Array(2 * this.filter.length);
    for (let slot = 0; slot < this.table.size; slot++) this.admit(this.table.fingerprint(slot));
  }

  private at(slot: number): OpenCase | undefined {
    const { table } = this;
    const traits = table.word(slot, WORD.traits);
    if (traits === 0) return undefined;
    const records = table.word(slot, WORD.records);
    return {
      offset: (records >>> 20) * 2 ** 32 + table.word(slot, WORD.offset),
      firstSeen: table.number(slot, NUMBER.firstSeen),
      lastSeen: table.number(slot, NUMBER.lastSeen),
      records: records & MOST_RECORDS,
      traits: this.traits.text(traits),
    };
  }

  private readonly put = (slot: number, own: OpenCase | undefined): void => {
    const { table } = this;
    this.size += Number(own !== undefined) - Number(table.word(slot, WORD.traits) !== 0);
    const traits = this.traits.indexOf(own?.traits ?? "");
    table.setWord(slot, WORD.traits, traits);
    if (!own) return;
    if (traits > this.newestTraits && own.traits.includes('"isNamesake":true'))
      this.namesakeTables.add(JSON.parse(own.traits).table);
    this.newestTraits = Math.max(traits, this.newestTraits);
    table.setWord(slot, WORD.offset, own.offset % 2 ** 32);
    table.setWord(slot, WORD.records, ((own.offset / 2 ** 32) << 20) | Math.min(own.records, MOST_RECORDS));
    table.setNumber(slot, NUMBER.firstSeen, own.firstSeen);
    table.setNumber(slot, NUMBER.lastSeen, own.lastSeen);
  };
}
