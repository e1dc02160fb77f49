/** Short names for codes and actions. A finding's whole sentence is in `identifiers/wording/`. */
import type { Code } from "../../identifiers/problem.ts";
import { isFieldType } from "../../identifiers/types.ts";
import { nameOf } from "../../identifiers/wording/catalogue.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { ActionName } from "../actions/request.ts";
import type { Words } from "./view.ts";

const both = (en: string, de: string): Sentence => ({ en, de });

const CODES: Record<Code | "unknown", Sentence> = {
  missing: both("Missing", "Fehlt"),
  placeholder: both("Placeholder", "Platzhalter"),
  whitespace: both("Stray blank", "Leerzeichen"),
  lowercase: both("Small letters", "Kleinbuchstaben"),
  "number-format": both("Written as a number", "Als Zahl geschrieben"),
  "wrong-type": both("ID of another type", "ID eines anderen Typs"),
  length: both("Wrong length", "Falsche Länge"),
  character: both("Wrong character", "Falsches Zeichen"),
  prefix: both("Wrong beginning", "Falscher Anfang"),
  suffix: both("Wrong ending", "Falsches Ende"),
  "check-digit": both("Wrong check digit", "Falsche Prüfziffer"),
  "unknown-prefix": both("Unknown beginning", "Unbekannter Anfang"),
  "legacy-form": both("Old form", "Alte Form"),
  "issued-invalid": both("Issued with a fault", "Fehlerhaft vergeben"),
  "foreign-form": both("Foreign form", "Ausländische Form"),
  "segment-count": both("Wrong segment count", "Falsche Segmentzahl"),
  "issuer-mismatch": both("Other issuer", "Andere Vergabestelle"),
  "sparte-mismatch": both("Other Sparte", "Andere Sparte"),
  "id-changed": both("ID has changed", "ID geändert"),
  "not-listed": both("Not on the list", "Nicht in der Liste"),
  "paket-state": both("Faulty Paket entry", "Fehlerhafter Paket-Eintrag"),
  duplicate: both("Given twice", "Doppelt vergeben"),
  "dangling-reference": both("Refers to no object", "Verweis ins Leere"),
  undecodable: both("Unreadable", "Nicht lesbar"),
  "too-large": both("Too large", "Zu groß"),
  rejected: both("Refused by the output", "Vom Ziel abgelehnt"),
  unknown: both("Cause not known", "Ursache nicht bekannt"),
};

/** A code from a later release keeps its name. */
export const codeName = (code: string, { say }: Words): string =>
  say(Object.hasOwn(CODES, code) ? CODES[code as Code] : both(code, code));

export const typeName = (type: string | null, { t }: Words): string =>
  type !== null && isFieldType(type) ? nameOf(type) : t("No type", "Ohne Typ");

export const ACTIONS: Record<ActionName, Sentence> = {
  correct: both("Correct", "Korrigieren"),
  send: both("Repair and send", "Reparieren und senden"),
  waive: both("Waive", "Dulden"),
  dismiss: both("Dismiss", "Verwerfen"),
  assign: both("Assign", "Zuweisen"),
  comment: both("Comment", "Kommentieren"),
  undo: both("Revoke", "Widerrufen"),
  revoke: both("Revoke", "Widerrufen"),
  extend: both("Extend", "Verlängern"),
  import: both("Import corrections", "Korrekturen importieren"),
};
