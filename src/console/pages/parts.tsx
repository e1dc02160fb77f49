/** The small parts that all screens share. Text from records goes through `printable`, and JSX escapes it. */
import type { Child } from "hono/jsx";
import type { Case } from "../../cases/model/case.ts";
import type { ActionName } from "../../cases/service.ts";
import { printable } from "../../messages/printable.ts";
import { codeName, typeName } from "../../report/terms.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { href, type Query } from "../address.ts";
import { capitalised, useWords } from "./view.ts";

const DAY_PATTERN = String.raw`\s*(\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})\s*`;

type Parent = { children?: Child };

/** An identifier or a key. `position` counts characters from 1, and is that of the one at fault. */
export function Value({ text, position }: { text: string; position?: number | undefined }) {
  const { m } = useWords();
  if (text === "") return <span class="quiet">{m.labels.emptyValue}</span>;
  const characters = [...printable(text)];
  const at = (position ?? 0) - 1;
  const culprit = characters[at];
  if (culprit === undefined) return <code class="value">{characters.join("")}</code>;
  return (
    <code class="value">
      {characters.slice(0, at).join("")}
      <mark class={/\s/.test(culprit) ? "blank" : undefined}>{culprit}</mark>
      {characters.slice(at + 1).join("")}
    </code>
  );
}

/** A check digit that does not fit is no likelier to be the wrong character than any other. */
export const positionIn = (finding: ReportedFinding): number | undefined =>
  "position" in finding && finding.code !== "check-digit" ? finding.position : undefined;

export const FaultyValue = ({ finding }: { finding: ReportedFinding }) =>
  finding.value === null ? null : <Value text={finding.value} position={positionIn(finding)} />;

export function Kind({ finding }: { finding: ReportedFinding | undefined }) {
  const words = useWords();
  return (
    <>{`${finding?.type ? `${typeName(finding.type, words)}: ` : ""}${codeName(finding?.code ?? "unknown", words)}`}</>
  );
}

export const sentenceOf = (text: string): string => printable(capitalised(text)).replace(/(?<![.!?])$/, ".");

export function Key({ text }: { text: string | null | undefined }) {
  const { m } = useWords();
  return text === null || text === undefined ? (
    <span class="quiet">{m.report.noKey}</span>
  ) : (
    <span class="key">{printable(text)}</span>
  );
}

/** The first character that differs is marked, or a stray blank would not be seen. */
export function Change({ from, to }: { from: string; to: string }) {
  const after = [...to];
  return (
    <span class="change">
      <Value text={from} position={1 + [...from].findIndex((character, at) => character !== after[at])} /> →{" "}
      <Value text={to} />
    </span>
  );
}

/** What a person wrote, with its line breaks. */
export const Prose = ({ text }: { text: string }) => (
  <span class="prose">{text.split(/\r?\n/).map(printable).join("\n")}</span>
);

export const Tag = ({ tone, children }: Parent & { tone?: string | undefined }) => (
  <span class={`tag ${tone ?? ""}`}>{children}</span>
);

export function Status({ found }: { found: Pick<Case, "status" | "until" | "ready" | "predicted"> }) {
  const { m, day } = useWords();
  const { status, until, ready, predicted } = found;
  return (
    <span class="tags">
      <Tag tone={status}>{m.report.statuses[status] + (until ? ` ${m.labels.until} ${day(until)}` : "")}</Tag>
      {ready && <Tag tone="ready">{m.report.columns.ready}</Tag>}
      {predicted && <Tag>{m.report.columns.predicted}</Tag>}
    </span>
  );
}

export const Notice = ({
  tone = "info",
  children,
}: Parent & { tone?: "info" | "warning" | "bad" | "good" }) => <div class={`notice ${tone}`}>{children}</div>;

export const Empty = ({ children }: Parent) => <p class="empty">{children}</p>;

export const Card = ({ title, aside, children }: Parent & { title: string; aside?: Child }) => (
  <section class="card">
    <header>
      <h2>{title}</h2>
      {aside}
    </header>
    {children}
  </section>
);

export const Heading = ({ title, lead, children }: Parent & { title: Child; lead?: Child }) => (
  <div class="heading">
    <div>
      <h1>{title}</h1>
      {lead && <p>{lead}</p>}
    </div>
    {children}
  </div>
);

/**
 * A column whose title begins with `#` holds numbers. One that is no string is a cell of its own. Tables that are
 * `isEven` line up with each other. In a narrow window, each row of one that `isStacked` is a block.
 */
export const Table = ({
  head,
  isEven,
  isStacked,
  children,
}: Parent & { head: readonly Child[]; isEven?: boolean; isStacked?: boolean }) => (
  <table class={[isEven && "even", isStacked && "stacked"].filter(Boolean).join(" ") || undefined}>
    <thead>
      <tr>
        {head.map((title) =>
          typeof title === "string" ? (
            <th scope="col" class={title.startsWith("#") ? "number" : undefined}>
              {capitalised(title.replace(/^#/, ""))}
            </th>
          ) : (
            title
          ),
        )}
      </tr>
    </thead>
    <tbody>{children}</tbody>
  </table>
);

/** The head of a column of ticks. */
export function TickAll() {
  const { m } = useWords();
  return (
    <th scope="col" class="tick">
      <input type="checkbox" data-all aria-label={m.labels.selectAll} />
    </th>
  );
}

export function ActionButtons({ actions }: { actions: readonly ActionName[] }) {
  const { m } = useWords();
  return (
    <div class="buttons">
      {actions.map((action) => (
        <button type="submit" name="action" value={action}>
          {m.terms.actions[action]}
        </button>
      ))}
    </div>
  );
}

/** Pairs with no value are left out. */
export const Facts = ({ pairs }: { pairs: readonly (readonly [name: string, value: Child])[] }) => (
  <dl class="facts">
    {pairs
      .filter(([, value]) => value)
      .map(([name, value]) => (
        <div>
          <dt>{printable(capitalised(name))}</dt>
          <dd>{typeof value === "string" ? printable(value) : value}</dd>
        </div>
      ))}
  </dl>
);

export const Tabs = ({
  label,
  tabs,
}: {
  label: string;
  tabs: readonly (readonly [title: string, href: string, isCurrent: boolean])[];
}) => (
  <nav class="tabs" aria-label={label}>
    {tabs.map(([title, to, isCurrent]) => (
      <a href={to} aria-current={isCurrent ? "page" : undefined}>
        {title}
      </a>
    ))}
  </nav>
);

export const PAGE_SIZE = 50;

export function Pager({
  path,
  query,
  page,
  hasMore,
}: {
  path: string;
  query: Query;
  page: number;
  hasMore: boolean;
}) {
  const { m, number } = useWords();
  if (page === 1 && !hasMore) return null;
  return (
    <nav class="pager" aria-label={m.labels.pages}>
      {page > 1 && <a href={href(path, { ...query, page: page - 1 })}>← {m.labels.previousPage}</a>}
      <span>{`${m.labels.page} ${number(page)}`}</span>
      {hasMore && <a href={href(path, { ...query, page: page + 1 })}>{m.labels.nextPage} →</a>}
    </nav>
  );
}

export const Hidden = ({ values }: { values: Query }) => (
  <>
    {Object.entries(values).map(([name, value]) =>
      value === undefined ? null : <input type="hidden" name={name} value={value} />,
    )}
  </>
);

export const Field = ({ label, hint, children }: Parent & { label: string; hint?: string | undefined }) => (
  // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child.
  <label class="field">
    <span>{capitalised(label)}</span>
    {children}
    {hint && <small>{hint}</small>}
  </label>
);

/** A browser's own field for dates writes them in the browser's language, so it serves only as the calendar. */
export function DayField({
  label,
  name,
  value,
  hint,
  required,
}: {
  label: string;
  name: string;
  value: string | undefined;
  hint?: string;
  required?: boolean;
}) {
  const { m, day } = useWords();
  return (
    <div class="day">
      <Field label={label} hint={hint}>
        <input
          name={name}
          value={day(value)}
          placeholder={m.labels.dayPattern}
          title={m.labels.dayPattern}
          pattern={DAY_PATTERN}
          required={required}
        />
      </Field>
      <input type="date" value={value} />
      <button type="button" data-calendar aria-label={m.labels.calendar} />
    </div>
  );
}

export type Option = readonly [value: string, title: string];

/** A value that is chosen stays on offer, even if nothing has it any more. */
export function Select({
  label,
  name,
  chosen = "",
  options,
}: {
  label: string;
  name: string;
  chosen?: string | number | undefined;
  options: readonly Option[];
}) {
  const all = options.some(([value]) => value === chosen)
    ? options
    : [...options, [`${chosen}`, `${chosen}`] as const];
  return (
    <Field label={label}>
      <select name={name}>
        {all.map(([value, title]) => (
          <option value={value} selected={value === chosen}>
            {printable(title)}
          </option>
        ))}
      </select>
    </Field>
  );
}
