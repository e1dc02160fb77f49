/** Which of the configured fields the records have. It is shown every verdict, so it misses no rare field. */
import type { ConfiguredField, Field } from "../meaning.ts";
import type { RuleOptions } from "../options.ts";
import type { Row } from "../row.ts";
import type { Verdict } from "../verdict.ts";

export interface Unmatched {
  /** As the config has it. */
  readonly path: string;
  /** How many records in a row have gone without it. Deletes and unreadable records do not count. */
  readonly records: number;
}

interface Track {
  readonly path: string;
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

/** While a field is absent this runs for every record, so it makes no iterator and no closure. */
function has({ fields, top }: Row, path: string): boolean {
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at] as Field;
    const entries = field.name.meaning?.configured;
    for (let n = 0; entries && n < entries.length; n++) {
      const entry = entries[n] as ConfiguredField;
      if (entry.path === path && entry.at.leadsTo(field, top)) return true;
    }
  }
  return false;
}

export class Presence {
  /** Those with a row, where any field is configured. */
  records = 0;
  private readonly tracks: readonly Track[];
  /** Those that have not come in this stretch. */
  private wanted: readonly Track[] = [];

  constructor(fields: RuleOptions["fields"]) {
    const paths = Object.keys(fields).filter((path) => fields[path]?.type !== "ignore");
    this.tracks = paths.map((path) => ({ path, lastRecord: 0, longestGap: 0 }));
  }

  add({ row }: Verdict): void {
    if (!row || this.tracks.length === 0) return;
    if (this.records++ % RECORDS_OF_A_STRETCH === 0) this.wanted = this.tracks;
    const { wanted } = this;
    for (let at = 0; at < wanted.length; at++) {
      const track = wanted[at] as Track;
      if (has(row, track.path)) this.found(track);
    }
  }

  /** The fields that no record at all has had. */
  absent(): Unmatched[] {
    const { records } = this;
    return this.tracks.flatMap(({ path, lastRecord }) =>
      lastRecord === 0 && records > 0 ? { path, records } : [],
    );
  }

  /** For an input that has no end: the fields that records have lacked for a long time. */
  gone(): Unmatched[] {
    return this.tracks.flatMap(({ path, lastRecord, longestGap }) => {
      const records = this.records - Math.ceil(lastRecord / RECORDS_OF_A_STRETCH) * RECORDS_OF_A_STRETCH;
      return records >= Math.max(SHORTEST_ABSENCE, TIMES_THE_LONGEST_GAP * longestGap)
        ? { path, records }
        : [];
    });
  }

  /** The fields that a record has had, and that are not gone since. */
  present(): string[] {
    const lacking = new Set([...this.absent(), ...this.gone()].map(({ path }) => path));
    return this.records === 0 ? [] : this.tracks.map(({ path }) => path).filter((path) => !lacking.has(path));
  }

  private found(track: Track): void {
    const unsearched = track.lastRecord === 0 ? 1 : RECORDS_OF_A_STRETCH;
    track.longestGap = Math.max(track.longestGap, this.records - track.lastRecord - unsearched);
    track.lastRecord = this.records;
    this.wanted = this.wanted.filter((other) => other !== track);
  }
}
