/** The senders and fields that are counted by name. They come from records, so only an input's first few are. */
import { sourceLabel } from "../../telemetry/labels.ts";
import { MOST_NAMES, OTHERS } from "../model/flow.ts";
import type { Database } from "./database.ts";

const NO_SENDER = sourceLabel("");

/** As the gate writes it into a closed case, except that no sender is an empty text. */
export function senderName(sender: string | undefined): string {
  const label = sourceLabel(sender ?? "");
  return label === NO_SENDER ? "" : label;
}

export class Names {
  private readonly database: Database;
  private readonly known = new Map<string, Set<string>>();

  constructor(database: Database) {
    this.database = database;
  }

  /** The name, or `OTHERS`. The answer never changes, so what was counted can be taken out again. */
  admit(topic: string, kind: "field" | "sender", name: string): string {
    const names = this.known.get(`${kind} ${topic}`) ?? this.load(topic, kind);
    if (name === "" || names.has(name)) return name;
    if (names.size >= MOST_NAMES) return OTHERS;
    names.add(name);
    this.database.sql("INSERT OR IGNORE INTO names VALUES (?, ?, ?)").run(topic, kind, name);
    return name;
  }

  /** Whether a sender is counted by name. A reader beside the writer may ask it too. */
  hasSender(topic: string, name: string): boolean {
    const row = this.database.sql("SELECT 1 FROM names WHERE topic = ? AND kind = 'sender' AND name = ?");
    return name === "" || row.get(topic, name) !== undefined;
  }

  private load(topic: string, kind: string): Set<string> {
    const rows = this.database.sql<{ name: string }>("SELECT name FROM names WHERE topic = ? AND kind = ?");
    const names = new Set(rows.all(topic, kind).map(({ name }) => name));
    this.known.set(`${kind} ${topic}`, names);
    return names;
  }
}
