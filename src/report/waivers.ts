/** `--write-waivers FILE`. */
import type { Language } from "../identifiers/wording/index.ts";
import { MESSAGES } from "../messages/messages.ts";
import { germanDay } from "../rules/german-time.ts";
import { dayText } from "./dates.ts";
import { csvLine } from "./table.ts";
import { writeWhole } from "./whole-file.ts";

/** A fault with its exact value, and the object that has it. The key is a `keyName`. */
export type Waivable = readonly [
  type: string,
  value: string,
  code: string,
  topic?: string,
  key?: string | null,
];

const DAYS = 90;
/** Names, like the keys of the config, and so the same in every language. */
const HEAD = ["type", "value", "code", "reason", "until", "topic", "key"];

/** Such a cell cannot be both exact and harmless in a spreadsheet. */
const isFormula = (text: string) => /^([=+@\t\r]|-.)/.test(text);

/** The faults of one object come together, so only those with no key have to be remembered. */
function* distinct(faults: Iterable<Waivable>): Generator<Waivable> {
  const [keyless, ofObject] = [new Set<string>(), new Set<string>()];
  let object = "";
  for (const fault of faults) {
    const [type, value, code, topic = "", key] = fault;
    if (key && object !== `${topic} ${key}`) ofObject.clear();
    if (key) object = `${topic} ${key}`;
    const seen = key ? ofObject : keyless;
    if (seen.size < seen.add(`${topic} ${type} ${code} ${value}`).size) yield fault;
  }
}

export async function writeWaivers(
  file: string,
  faults: Iterable<Waivable>,
  language: Language,
): Promise<string[]> {
  const m = MESSAGES[language];
  const now = Date.now();
  const today = dayText(germanDay(now), language);
  const reason = m.report.waiverReason(today);
  const until = germanDay(now + DAYS * 86_400_000);
  let [written, leftOut, placeholders] = [0, 0, 0];

  function* lines(): Generator<string> {
    yield csvLine(HEAD, ";");
    for (const [type, value, code, topic = "", key] of distinct(faults)) {
      if (isFormula(value) || isFormula(key ?? "")) leftOut++;
      else if (code === "placeholder" && !key) placeholders++;
      else {
        written++;
        yield csvLine([type, value, code, reason, until, topic, key ?? ""], ";");
      }
    }
  }
  await writeWhole(file, lines());
  const done = m.report.wroteWaivers(written, DAYS, file);
  return [
    done,
    leftOut > 0 && m.report.formulasLeftOut(leftOut),
    placeholders > 0 && m.report.placeholdersLeftOut(placeholders),
  ].flatMap((line) => line || []);
}
