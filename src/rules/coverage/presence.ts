/** Which of the configured fields the records have. It is shown every verdict, so it misses no rare field. */
import type { Field } from "../meaning.ts";
import type { RuleOptions } from "../options.ts";
import type { Verdict } from "../verdict.ts";

export interface Unmatched {
  /** As the config has it. */
  readonly path: string;
  /** How many records in a row have gone without it. Deletes and unreadable records do not count. */
  readonly records: number;
}

interface Track {
  /** 0 while no record has had it. */
  lastRecord: number;
  /** The most records that went without it before one had it. */
  longestGap: number;
}

/** A field that a record had is not looked for in the next ones, which makes the usual case free. */
const RECORDS_OF_A_STRETCH = 64;
const SHORTEST_ABSENCE = 100;
/** A rare field counts as gone only when it has stayed away this many times longer than ever before. */
const TIMES_THE_LONGEST_GAP = 10;

export class Presence {
  private records = 0;
  private readonly tracks: ReadonlyMap<string, Track>;
  /** The first record of this stretch, and how many fields have not come since. */
  private stretchStart = 1;
  private wanted = 0;

  constructor(fields: RuleOptions["fields"]) {
    const paths = Object.keys(fields).filter((path) => fields[path]?.type !== "ignore");
    this.tracks = new Map(paths.map((path) => [path, { lastRecord: 0, longestGap: 0 }]));
  }

  add({ row }: Verdict): void {
    if (!row || this.tracks.size === 0) return;
    if (this.records++ % RECORDS_OF_A_STRETCH === 0) {
      this.stretchStart = this.records;
      this.wanted = this.tracks.size;
    }
    const { fields } = row;
    for (let index = 0; this.wanted > 0 && index < fields.length; index++) {
      const field = fields[index] as Field;
      const { meaning } = field.name;
      if (!meaning || meaning.configured.length === 0) continue;
      for (const { path, at } of meaning.configured) {
        const track = this.tracks.get(path);
        if (track && track.lastRecord < this.stretchStart && at.leadsTo(field, row.top)) this.found(track);
      }
    }
  }

  /** The fields that no record at all has had. */
  absent(): Unmatched[] {
    const { records } = this;
    return [...this.tracks].flatMap(([path, { lastRecord }]) =>
      lastRecord === 0 && records > 0 ? { path, records } : [],
    );
  }

  /** For an input that has no end: the fields that records have lacked for a long time. */
  gone(): Unmatched[] {
    return [...this.tracks].flatMap(([path, { lastRecord, longestGap }]) => {
      const records = this.records - Math.ceil(lastRecord / RECORDS_OF_A_STRETCH) * RECORDS_OF_A_STRETCH;
      return records >= Math.max(SHORTEST_ABSENCE, TIMES_THE_LONGEST_GAP * longestGap)
        ? { path, records }
        : [];
    });
  }

  /** The fields that a record has had, and that are not gone since. */
  present(): string[] {
    const lacking = new Set([...this.absent(), ...this.gone()].map(({ path }) => path));
    return this.records === 0 ? [] : [...this.tracks.keys()].filter((path) => !lacking.has(path));
  }

  private found(track: Track): void {
    const unsearched = track.lastRecord === 0 ? 1 : RECORDS_OF_A_STRETCH;
    track.longestGap = Math.max(track.longestGap, this.records - track.lastRecord - unsearched);
    track.lastRecord = this.records;
    this.wanted--;
  }
}
