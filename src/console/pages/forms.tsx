/** The form of each action. Sending one only asks for a preview. */
import { randomUUID } from "node:crypto";
import { getCookie } from "hono/cookie";
import type { Child } from "hono/jsx";
import type { Code } from "../../identifiers/problem.ts";
import { suggestionOf } from "../../report/case-words.ts";
import { printable } from "../../report/text.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { germanDay } from "../../rules/german-time.ts";
import type { ActionName, Selection } from "../actions/request.ts";
import { DAY_MS, filterQuery, href } from "../address.ts";
import { taskOf } from "../store/names.ts";
import { LONGEST, NAME_COOKIE } from "../submit.ts";
import { countsBy } from "./lists.tsx";
import { Empty, FaultyValue, Field, Hidden, Kind, Value } from "./parts.tsx";
import { useCall, useVisit, useWords } from "./view.ts";

export type CaseAction = Exclude<ActionName, "revoke" | "extend" | "import">;

/** The faults to choose among. Where the selection is too large to list them all, these are those of its first cases. */
export interface Faults {
  readonly findings: readonly ReportedFinding[];
  readonly areAll: boolean;
}

/** No other value in that field would mend these, or the gate lets the record pass and so would not correct it. */
const NOT_CORRECTABLE: readonly Code[] = ["duplicate", "paket-state", "dangling-reference"];

export const isCorrectable = ({ value, code }: ReportedFinding): boolean =>
  value !== null && !NOT_CORRECTABLE.includes(code);

export const AT_THE_SOURCE = {
  en: "No other value would mend this. It has to be put right at the source.",
  de: "Ein anderer Wert behebt das nicht. Es muss in der Quelle berichtigt werden.",
};

const DEFAULT_DAYS = { waive: 90, correct: 365 };

const Tick = ({
  name,
  type = "checkbox",
  value = "yes",
  checked,
  children,
}: {
  name: string;
  type?: "checkbox" | "radio";
  value?: string | number;
  checked?: boolean;
  children?: Child;
}) => (
  <label class="choice">
    <input type={type} name={name} value={value} checked={checked} />
    <span>{children}</span>
  </label>
);

/** It proposes so many days after today, or after a later day. */
export function LastDay({ days, after }: { days: number; after?: string | undefined }) {
  const { captions } = useWords();
  const proposed = germanDay(Math.max(Date.now(), after ? Date.parse(after) : 0) + days * DAY_MS);
  return (
    <Field label={captions.columns.until}>
      <input
        type="date"
        name="until"
        value={proposed}
        min={germanDay(Date.now())}
        max="9999-12-31"
        required
      />
    </Field>
  );
}

export function SendingOptions({ withKey }: { withKey: boolean }) {
  const { t } = useWords();
  return (
    <details class="options">
      <summary>{t("More options", "Weitere Optionen")}</summary>
      {withKey && (
        <Tick name="repairKey">
          {t(
            "Also change a key that is the faulty value itself",
            "Auch den Schlüssel ändern, wenn er der fehlerhafte Wert selbst ist",
          )}
        </Tick>
      )}
      <Tick name="force">
        {t(
          "Send even where it cannot be known whether newer data exists. That may overwrite it.",
          "Auch senden, wenn unklar ist, ob es neuere Daten gibt. Diese können dabei überschrieben werden.",
        )}
      </Tick>
    </details>
  );
}

/** What every form ends with. */
export function Closing({ action, back }: { action: ActionName; back: string }) {
  const { t } = useWords();
  const isOptional = ["send", "import", "assign"].includes(action);
  const label =
    action === "comment"
      ? t("Comment", "Kommentar")
      : isOptional
        ? t("Reason (optional)", "Grund (freiwillig)")
        : t("Reason", "Grund");
  return (
    <>
      <Hidden values={{ action, back, nonce: randomUUID() }} />
      <Field label={label}>
        <textarea name="reason" rows={2} maxlength={LONGEST.reason} required={!isOptional} />
      </Field>
      {useVisit().user.name === undefined && (
        <Field label={t("Your name, for the log", "Ihr Name, für das Protokoll")}>
          <input
            type="text"
            name="by"
            value={getCookie(useCall(), NAME_COOKIE)}
            maxlength={LONGEST.name}
            autocomplete="name"
            required
          />
        </Field>
      )}
      <div class="buttons">
        <button type="submit" class="primary">
          {t("Show the preview", "Vorschau anzeigen")}
        </button>
        <span class="quiet">
          {t("Nothing changes until you confirm it.", "Erst Ihre Bestätigung ändert etwas.")}
        </span>
      </div>
    </>
  );
}

function Reach({ isOne, isTask }: { isOne: boolean; isTask: boolean }) {
  const { t } = useWords();
  return (
    <fieldset>
      <legend>{t("It holds for", "Gilt für")}</legend>
      <Tick type="radio" name="reach" value="objects" checked={!isTask}>
        {isOne
          ? t("this object only", "nur dieses Objekt")
          : t("the chosen objects only", "nur die gewählten Objekte")}
      </Tick>
      <Tick type="radio" name="reach" value="everywhere" checked={isTask}>
        {t(
          "the value wherever it stands, in new objects too",
          "den Wert, wo immer er steht, auch in neuen Objekten",
        )}
      </Tick>
    </fieldset>
  );
}

function Correction({ finding }: { finding: ReportedFinding }) {
  const { t } = useWords();
  const name = `to-${taskOf(finding)}`;
  const suggestion = finding.code === "id-changed" ? finding.before : suggestionOf(finding);
  return (
    <div
      class="correction"
      data-type={finding.type ?? "any"}
      data-passes={t("It passes the check.", "Der Wert besteht die Prüfung.")}
    >
      <label for={name}>
        <span>
          {t("Correct value for", "Richtiger Wert für")} <FaultyValue finding={finding} />
        </span>
        <small>
          <Kind finding={finding} />
        </small>
      </label>
      <input
        type="text"
        class="value"
        id={name}
        name={name}
        aria-describedby={`${name}-check`}
        autocomplete="off"
        spellcheck={false}
      />
      <small id={`${name}-check`} role="status" />
      <button type="button" class="suggestion" value={suggestion} hidden={suggestion === undefined}>
        {t("Take the suggestion", "Vorschlag übernehmen:")} <code>{printable(suggestion ?? "")}</code>
      </button>
    </div>
  );
}

function Assignee() {
  const { t } = useWords();
  const { worklist, user } = useVisit();
  const known = countsBy(worklist.shapes({}), ({ assignee }) => assignee || []).map(([name]) => name);
  return (
    <Field
      label={t("Assign to", "Zuweisen an")}
      hint={t("Leave it empty to assign to nobody.", "Leer lassen, um die Zuweisung aufzuheben.")}
    >
      <input
        type="text"
        name="assignee"
        list="assignees"
        value={user.name ?? getCookie(useCall(), NAME_COOKIE)}
        maxlength={LONGEST.name}
        autocomplete="off"
      />
      <datalist id="assignees">
        {known.slice(0, 100).map((name) => (
          <option value={name} />
        ))}
      </datalist>
    </Field>
  );
}

function Explanation({ action }: { action: CaseAction }) {
  const { t } = useWords();
  const texts = {
    correct: t(
      "If the record is held back, sends it with the correct value. Up to the last day, the gate makes the same change to later records.",
      "Sendet den Datensatz, falls er zurückgehalten ist, mit dem richtigen Wert. Bis zum letzten Tag nimmt das Gate dieselbe Änderung an späteren Datensätzen vor.",
    ),
    send: t(
      "Mends blanks, small letters and a spreadsheet's marks where that is safe, and sends each held-back record that then passes.",
      "Bereinigt Leerzeichen, Kleinbuchstaben und Spuren einer Tabellenkalkulation, wo das sicher ist, und sendet jeden zurückgehaltenen Datensatz, der dann besteht.",
    ),
    waive: t(
      "Lets the fault pass up to the last day, and sends the record as it is if it is held back. After that day the case opens again.",
      "Lässt den Fehler bis zum letzten Tag passieren und sendet den Datensatz unverändert, falls er zurückgehalten ist. Danach öffnet sich der Fall wieder.",
    ),
    dismiss: t(
      "Gives the case up. Nothing is sent, and a new faulty record opens it again.",
      "Gibt den Fall auf. Es wird nichts gesendet, und ein neuer fehlerhafter Datensatz öffnet ihn wieder.",
    ),
    undo: t(
      "Ends the waivers, corrections and dismissals that hold for the case, also for other objects under them. What was sent stays as it is.",
      "Beendet die Duldungen, Korrekturen und Verwerfungen, die für den Fall gelten, auch für andere Objekte darunter. Was gesendet wurde, bleibt, wie es ist.",
    ),
    assign: t(
      "Says who sees to the case. No record changes.",
      "Hält fest, wer sich um den Fall kümmert. Kein Datensatz ändert sich.",
    ),
    comment: t(
      "Adds a note to the case and to the log.",
      "Fügt dem Fall und dem Protokoll eine Notiz hinzu.",
    ),
  };
  return <p class="quiet">{texts[action]}</p>;
}

function Waivable({ findings, areAll }: Faults) {
  const { t } = useWords();
  if (!areAll)
    return (
      <p>
        <Hidden values={{ everyFault: "yes", reach: "objects" }} />
        {t(
          "Each object gets a waiver of its own for every fault that the filters ask for.",
          "Jedes Objekt erhält eine eigene Duldung für jeden Fehler, nach dem die Filter fragen.",
        )}
      </p>
    );
  return (
    <fieldset>
      <legend>{t("Faults to waive", "Zu duldende Fehler")}</legend>
      {findings.map((finding) => (
        <Tick name="task" value={taskOf(finding)} checked>
          <Value text={finding.value ?? ""} /> <Kind finding={finding} />
        </Tick>
      ))}
    </fieldset>
  );
}

function StandingFields({
  action,
  cases,
  faults,
}: {
  action: "waive" | "correct";
  cases: Selection;
  faults: Faults;
}) {
  const { t } = useWords();
  const { findings, areAll } = faults;
  const isTask = cases.incidents.length === 0 && cases.filter.task !== undefined;
  const isPlain = Object.entries(filterQuery(cases.filter)).every(
    ([name, value]) => name === "task" || value === undefined,
  );
  return (
    <>
      {action === "waive" ? (
        <Waivable {...faults} />
      ) : (
        findings.map((finding) => <Correction finding={finding} />)
      )}
      {action === "correct" && !areAll && (
        <p class="quiet">
          {t("These are the values of the first cases only.", "Das sind nur die Werte der ersten Fälle.")}
        </p>
      )}
      {(areAll || action === "correct") && (
        <Reach
          isOne={cases.incidents.length === 1}
          isTask={isTask && isPlain && findings.every(({ code }) => code !== "placeholder")}
        />
      )}
      <LastDay days={DEFAULT_DAYS[action]} />
      <SendingOptions withKey={false} />
    </>
  );
}

export function ActionForm({
  action,
  cases,
  faults,
  back,
}: {
  action: CaseAction;
  cases: Selection;
  faults: Faults;
  back: string;
}) {
  const { t, say } = useWords();
  const isStanding = action === "correct" || action === "waive";
  const fitting = faults.findings.filter((finding) =>
    action === "waive" ? finding.value !== null : isCorrectable(finding),
  );
  const findings = [...new Map(fitting.map((finding) => [taskOf(finding), finding])).values()];
  if (isStanding && findings.length === 0)
    return (
      <Empty>
        {action === "waive"
          ? t(
              "There is no fault in an identifier here that could be waived.",
              "Hier gibt es keinen Fehler in einem Identifikator, der sich dulden ließe.",
            )
          : say(AT_THE_SOURCE)}
      </Empty>
    );
  return (
    <form class="action" method="post" action="/jobs">
      <Hidden values={{ seen: cases.seen, filter: href("", filterQuery(cases.filter)).slice(1) }} />
      {cases.incidents.map((id) => (
        <Hidden values={{ case: id }} />
      ))}
      <Explanation action={action} />
      {isStanding && <StandingFields action={action} cases={cases} faults={{ ...faults, findings }} />}
      {action === "send" && <SendingOptions withKey />}
      {action === "assign" && <Assignee />}
      <Closing action={action} back={back} />
    </form>
  );
}
