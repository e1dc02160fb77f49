/** How the cases stand, in sentences that claim no more than is known. */
import type { Case, Status } from "../cases/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { de, en, plural, type Sentence } from "../identifiers/wording/sentence.ts";
import { CAPTIONS } from "./captions.ts";

type Count = Status | NonNullable<Case["change"]> | "predicted" | "ready";

/** Cases by status and by mark. What is left out is 0. */
export type Standing = Readonly<Partial<Record<Count, number>>> & {
  /** Offsets behind an open transaction. */
  readonly unread?: number;
  /** Cases or letters that the filters leave out. */
  readonly filtered?: number;
  /** What was looked at, where that is not all that Kafka holds, as it is. */
  readonly scope?: keyof typeof NONE_OPEN | undefined;
};

/** `visit` lets a caller use the same walk. */
export function standingOf(
  cases: Iterable<Case>,
  visit?: (found: Case) => void,
): Standing & { all: number; open: number } {
  const counts: Partial<Record<Count, number>> = {};
  let all = 0;
  for (const found of cases) {
    const { status, change, predicted, ready } = found;
    visit?.(found);
    all++;
    for (const name of [status, change, predicted && "predicted", ready && "ready"] as const)
      if (name) counts[name] = (counts[name] ?? 0) + 1;
  }
  return { all, open: 0, ...counts };
}

/** `3 open, 0 superseded` */
export const countsText = <Name extends string>(
  names: readonly Name[],
  counts: Readonly<Partial<Record<Name, number>>>,
  words: Readonly<Record<Name, string>>,
  language: Language,
): string => names.map((name) => `${(counts[name] ?? 0).toLocaleString(language)} ${words[name]}`).join(", ");

const CAVEATS = {
  ready: (count) => ({
    en: en`${plural(count, "is", "are")} ready to send: dlq redrive would send ${count === 1 ? "it as it is" : "them as they are"}.`,
    de: de`${plural(count, "ist", "sind")} bereit zum Senden: dlq redrive würde ${count === 1 ? "ihn" : "sie"} unverändert nachsenden.`,
  }),
  predicted: (count) => ({
    en: en`${plural(count, "case is", "cases are")} only predicted, because no gate is known to have passed ${count === 1 ? "its record" : "their records"}.`,
    de: de`${plural(count, "Fall ist", "Fälle sind")} nur vorhergesagt, denn von keinem Gate ist bekannt, dass es ${count === 1 ? "den Datensatz" : "die Datensätze"} verarbeitet hat.`,
  }),
  unread: (count) => ({
    en: en`${plural(count, "offset lies", "offsets lie")} behind an open transaction and ${count === 1 ? "was" : "were"} not read.`,
    de: de`${plural(count, "Offset liegt", "Offsets liegen")} hinter einer offenen Transaktion und ${count === 1 ? "wurde" : "wurden"} nicht gelesen.`,
  }),
} satisfies Record<string, (count: number) => Sentence>;

/** What has to be said beside any count. */
export const caveatLines = (standing: Standing, language: Language): string[] =>
  (["ready", "predicted", "unread"] as const).flatMap((name) =>
    standing[name] ? CAVEATS[name](standing[name])[language] : [],
  );

const NONE_OPEN = {
  everything: { en: "No case is open.", de: "Kein Fall ist offen." },
  readable: {
    en: "What could be read holds no open case.",
    de: "Was lesbar war, enthält keinen offenen Fall.",
  },
  filters: { en: "No open case matches the filters.", de: "Kein offener Fall passt zu den Filtern." },
  range: { en: "No case is open in this range.", de: "In diesem Bereich ist kein Fall offen." },
  references: {
    en: "No open case was found, but not all references were checked.",
    de: "Es wurde kein offener Fall gefunden, aber nicht alle Verweise wurden geprüft.",
  },
  repairs: {
    en: "With these repairs, no object would be faulty.",
    de: "Mit diesen Reparaturen wäre kein Objekt fehlerhaft.",
  },
  comparison: {
    en: "The new config makes no object faulty.",
    de: "Die neue Konfiguration macht kein Objekt fehlerhaft.",
  },
} satisfies Record<string, Sentence>;

export function noneOpenText(
  { unread, filtered, scope = "everything" }: Standing,
  language: Language,
): string {
  return NONE_OPEN[unread ? "readable" : filtered ? "filters" : scope][language];
}

/** The cases that are not open, those that a config changes, and the caveats. */
export function standingLines(standing: Standing, language: Language): string[] {
  const { statuses, changes } = CAPTIONS[language];
  const settled = (["waived", "corrected", "dismissed"] as const).filter((status) => standing[status]);
  const others = countsText(settled, standing, statuses, language);
  const changed = countsText(["newly-faulty", "newly-valid"], standing, changes, language);
  const { filtered = 0 } = standing;
  const lines = [
    others && { en: `Not open: ${others}.`, de: `Nicht offen: ${others}.` },
    (standing["newly-faulty"] ?? standing["newly-valid"]) !== undefined && {
      en: `Compared with the old config: ${changed}.`,
      de: `Im Vergleich zur alten Konfiguration: ${changed}.`,
    },
    filtered > 0 && {
      en: en`The filters leave out ${filtered} more.`,
      de: de`Die Filter lassen ${filtered} weitere aus.`,
    },
  ];
  return [...lines.flatMap((line) => (line ? line[language] : [])), ...caveatLines(standing, language)];
}
