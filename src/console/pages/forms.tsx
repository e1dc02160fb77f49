/** The form of each action. Sending one asks for a preview, or confirms the one that stands in it. */
import { randomUUID } from "node:crypto";
import type { Child } from "hono/jsx";
import type { Selection } from "../../cases/model/action.ts";
import { REVOCABLE } from "../../cases/model/decided.ts";
import { suggestionOf } from "../../cases/model/findings.ts";
import type { FaultyRecord } from "../../cases/model/record.ts";
import { isCorrectable } from "../../cases/model/steps.ts";
import { taskOf } from "../../cases/model/task.ts";
import { ACTIONS, type ActionName } from "../../cases/service.ts";
import { DAY_MS } from "../../http/case-filter.ts";
import { MESSAGES } from "../../messages/messages.ts";
import { printable } from "../../messages/printable.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { germanDay } from "../../rules/german-time.ts";
import { filterText, isFiltered } from "../address.ts";
import { LONGEST } from "../submit.ts";
import { nameOf } from "../visit.ts";
import { DecisionSummary } from "./decisions.tsx";
import { countsBy } from "./lists.tsx";
import { DayField, Empty, FaultyValue, Field, Hidden, Kind, Value } from "./parts.tsx";
import { ownAddress, useCall, useVisit, useWords } from "./view.ts";

export type CaseAction = Exclude<ActionName, "erase" | "extend" | "import">;

/** The faults to choose among. Where the selection is too large to list them all, these are those of its first cases. */
export interface Faults {
  readonly findings: readonly ReportedFinding[];
  readonly areAll: boolean;
}

/** Set for the form on a case's page, in which the preview stands. */
interface OneCase {
  readonly record: FaultyRecord;
  /** It leads on to the next case of a list. */
  readonly goesOn: boolean;
}

const DEFAULT_DAYS = { waive: 90, correct: 365, repair: 14 };

export const Tick = ({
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
  const { m } = useWords();
  const proposed = germanDay(Math.max(Date.now(), after ? Date.parse(after) : 0) + days * DAY_MS);
  return <DayField label={m.report.columns.until} name="until" value={proposed} required />;
}

export function SendingOptions({ withKey }: { withKey: boolean }) {
  const { m } = useWords();
  return (
    <details class="options">
      <summary>{m.forms.moreOptions}</summary>
      {withKey && <Tick name="repairKey">{m.forms.repairKey}</Tick>}
      <Tick name="force">{m.forms.force}</Tick>
      <Tick name="acceptConflicts">{m.forms.acceptConflicts}</Tick>
    </details>
  );
}

/** What every form ends with. */
export function Closing({
  action,
  back,
  one,
}: {
  action: ActionName;
  back: string;
  one?: OneCase | undefined;
}) {
  const { m } = useWords();
  const name = nameOf(useCall());
  const last = name && action !== "comment" ? useVisit().jobs.lastReason(name, action) : undefined;
  // That reason is true only of a suggestion, and comes with it.
  const isOffered = Object.values(MESSAGES).every(({ forms }) => forms.suggestionTaken !== last);
  const isOptional = !ACTIONS[action].needsReason;
  const label =
    action === "comment" ? m.log.kinds.comment : isOptional ? m.forms.optionalReason : m.labels.reason;
  return (
    <>
      <Hidden values={{ action, back, form: ownAddress(useCall()), nonce: randomUUID() }} />
      <Field label={label}>
        <textarea name="reason" rows={2} maxlength={LONGEST.reason} required={!isOptional}>
          {isOffered && last}
        </textarea>
      </Field>
      {useVisit().user.name === undefined && (
        <Field label={m.forms.yourName}>
          <input type="text" name="by" value={name} maxlength={LONGEST.name} autocomplete="name" required />
        </Field>
      )}
      {one && <div class="trial" role="status" data-empty={m.forms.previewStandsHere} />}
      <div class="buttons">
        {one && (
          <button type="submit" class="primary" name="shown" value="">
            {one.goesOn ? m.forms.confirmAndGoOn : m.forms.confirm}
          </button>
        )}
        <button type="submit" class={one ? "link" : "primary"}>
          {one ? m.forms.showPreviewPage : m.forms.showPreview}
        </button>
        {!one && <span class="quiet">{m.forms.nothingChangesYet}</span>}
      </div>
    </>
  );
}

/** With one reach that can succeed, there is nothing to choose. */
function Reach({ isOne, isTask, only }: { isOne: boolean; isTask: boolean; only: string | undefined }) {
  const { m } = useWords();
  const labels = {
    objects: isOne ? m.forms.reachOneObject : m.labels.reachChosenObjects,
    everywhere: m.forms.reachEverywhere,
  };
  const chosen = only ?? (isTask ? "everywhere" : "objects");
  return (
    <fieldset>
      <legend>{m.labels.reach}</legend>
      {Object.entries(labels)
        .filter(([reach]) => (only ?? reach) === reach)
        .map(([reach, label]) => (
          <Tick type="radio" name="reach" value={reach} checked={reach === chosen}>
            {label}
          </Tick>
        ))}
    </fieldset>
  );
}

/** Of several, none is ticked beforehand. */
function Revocable({ record }: OneCase) {
  const { m } = useWords();
  const { decisions } = useVisit();
  const own = (record.state.covers ?? []).flatMap((id) => decisions.get(id) ?? []);
  return (
    <fieldset>
      <legend>{m.forms.decisionsToRevoke}</legend>
      {own.map((decision) => (
        <Tick name="decision" value={decision.id} checked={own.length === 1}>
          <DecisionSummary decision={decision} />
        </Tick>
      ))}
    </fieldset>
  );
}

function RevocableKinds() {
  const { m } = useWords();
  return (
    <fieldset>
      <legend>{m.forms.decisionsToRevoke}</legend>
      {REVOCABLE.map((kind) => (
        <Tick name="kind" value={kind}>
          {m.log.kinds[kind]}
        </Tick>
      ))}
    </fieldset>
  );
}

function Correction({ finding }: { finding: ReportedFinding }) {
  const { m } = useWords();
  const name = `to-${taskOf(finding)}`;
  const suggestion = finding.code === "id-changed" ? finding.before : suggestionOf(finding);
  return (
    <div class="correction" data-type={finding.type ?? "any"} data-passes={m.forms.valuePasses}>
      <label for={name}>
        <span>
          {m.forms.correctValueFor} <FaultyValue finding={finding} />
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
      <button
        type="button"
        class="suggestion"
        value={suggestion}
        data-reason={m.forms.suggestionTaken}
        hidden={suggestion === undefined}
      >
        {m.forms.takeSuggestion} <code>{printable(suggestion ?? "")}</code>
      </button>
    </div>
  );
}

function Assignee() {
  const { m } = useWords();
  const { cases } = useVisit();
  const known = countsBy(cases.query({}).groups(), ({ assignee }) => assignee || []).map(([name]) => name);
  return (
    <Field label={m.labels.assignTo} hint={m.forms.assigneeHint}>
      <input
        type="text"
        name="assignee"
        list="assignees"
        value={nameOf(useCall())}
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
  const { m } = useWords();
  return <p class="quiet">{m.forms.explanations[action]}</p>;
}

function Waivable({ findings, areAll }: Faults) {
  const { m } = useWords();
  if (!areAll)
    return (
      <p>
        <Hidden values={{ everyFault: "yes", reach: "objects" }} />
        {m.forms.waivesEveryFault}
      </p>
    );
  return (
    <fieldset>
      <legend>{m.forms.faultsToWaive}</legend>
      {findings.map((finding) => (
        <Tick name="task" value={taskOf(finding)} checked>
          <Value text={finding.value ?? ""} /> <Kind finding={finding} />
        </Tick>
      ))}
    </fieldset>
  );
}

function ExemptionFields({
  action,
  cases,
  faults,
  one,
}: {
  one: OneCase | undefined;
  action: "waive" | "correct";
  cases: Selection;
  faults: Faults;
}) {
  const { m } = useWords();
  const { findings, areAll } = faults;
  const isTask = cases.ids.length === 0 && cases.filter.task !== undefined;
  const isPlain = !isFiltered({ ...cases.filter, task: undefined });
  const hasPlaceholder = findings.some(({ code }) => code === "placeholder");
  const hasNoObject = action === "waive" && one?.record.key === null;
  return (
    <>
      {action === "waive" ? (
        <Waivable {...faults} />
      ) : (
        findings.map((finding) => <Correction finding={finding} />)
      )}
      {action === "correct" && !areAll && <p class="quiet">{m.forms.firstValuesOnly}</p>}
      {(areAll || action === "correct") && (
        <Reach
          isOne={cases.ids.length === 1}
          isTask={isTask && isPlain && !hasPlaceholder}
          only={
            hasNoObject
              ? "everywhere"
              : findings.every(({ code }) => code === "placeholder")
                ? "objects"
                : undefined
          }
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
  one,
}: {
  one?: OneCase;
  action: CaseAction;
  cases: Selection;
  faults: Faults;
  back: string;
}) {
  const { m } = useWords();
  const isExemption = action === "correct" || action === "waive";
  const fitting = faults.findings.filter((finding) =>
    action === "waive" ? finding.value !== null : isCorrectable(finding),
  );
  const findings = [...new Map(fitting.map((finding) => [taskOf(finding), finding])).values()];
  if (isExemption && findings.length === 0)
    return <Empty>{action === "waive" ? m.forms.nothingToWaive : m.forms.notCorrectable}</Empty>;
  return (
    <form class="action" method="post" action="/jobs">
      <Hidden values={{ seen: cases.seen, filter: filterText(cases.filter) }} />
      {cases.ids.map((id) => (
        <Hidden values={{ case: id }} />
      ))}
      <Explanation action={action} />
      {isExemption && (
        <ExemptionFields action={action} cases={cases} faults={{ ...faults, findings }} one={one} />
      )}
      {action === "send" && <SendingOptions withKey />}
      {action === "repair" && <LastDay days={DEFAULT_DAYS.repair} />}
      {action === "suggestions" && <LastDay days={DEFAULT_DAYS.correct} />}
      {action === "suggestions" && <SendingOptions withKey={false} />}
      {action === "undo" && <RevocableKinds />}
      {action === "revoke" && one && <Revocable {...one} />}
      {action === "assign" && <Assignee />}
      <Closing action={action} back={back} one={one} />
    </form>
  );
}
