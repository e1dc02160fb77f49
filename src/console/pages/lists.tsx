/** Tables of cases and of tasks, which several screens show. */
import { isError } from "../../cases/judged.ts";
import { printable } from "../../report/text.ts";
import { caseHref, casesHref } from "../address.ts";
import type { CaseFilter, Shape, Task, Work } from "../store/worklist.ts";
import { Empty, FaultyValue, Key, Kind, Status, sentenceOf, Table, TickAll } from "./parts.tsx";
import { useIsComplete } from "./status.tsx";
import { useWords } from "./view.ts";

/** The cases under each name, the most first. A shape may have several names. */
export function countsBy(
  shapes: readonly Shape[],
  namesOf: (shape: Shape) => string | string[],
): [string, number][] {
  const counts = new Map<string, number>();
  for (const shape of shapes)
    for (const name of new Set([namesOf(shape)].flat()))
      counts.set(name, (counts.get(name) ?? 0) + shape.cases);
  return [...counts].sort(([a, few], [b, many]) => many - few || a.localeCompare(b));
}

export const kindsOf = ({ kinds }: Shape): string[] => kinds.trim().split(" ");
export const typesOf = (shape: Shape): string[] => kindsOf(shape).map((kind) => kind.replace(/:.*/, ""));
export const codesOf = (shape: Shape): string[] => kindsOf(shape).map((kind) => kind.replace(/.*?:/, ""));

export function NoCases({ isFiltered }: { isFiltered: boolean }) {
  const { m } = useWords();
  const isComplete = useIsComplete();
  if (!isComplete) return <Empty>{m.worklist.noneInWhatWasRead}</Empty>;
  return <Empty>{isFiltered ? m.worklist.noneMatches : m.cases.noneOpen.everything}</Empty>;
}

function CaseRow({ work, canChoose }: { work: Work; canChoose: boolean }) {
  const { m, day, number } = useWords();
  const [finding, ...others] = work.findings.filter(isError);
  return (
    <tr>
      {canChoose && (
        <td class="tick">
          <input
            type="checkbox"
            autocomplete="off"
            name="case"
            value={work.incident.id}
            aria-label={`${m.labels.select} ${printable(work.key ?? m.report.noKey)}`}
          />
        </td>
      )}
      <td>
        <a href={caseHref(work)}>
          <Key text={work.key} />
        </a>
        <small>{printable(Object.values(work.context ?? {}).join(", "))}</small>
      </td>
      <td>
        {finding && <FaultyValue finding={finding} />}
        <small>
          <Kind finding={finding} />
          {others.length > 0 && ` + ${number(others.length)} ${m.worklist.more}`}
        </small>
      </td>
      <td>
        {printable(work.sender ?? "")}
        <small class="topic">{work.topic}</small>
      </td>
      <td>
        <Status found={work} />
        <small>{work.consequence && m.report.consequences[work.consequence]}</small>
      </td>
      <td class="date">{day(work.firstSeen)}</td>
      <td>{work.assignee}</td>
    </tr>
  );
}

export function CaseTable({ works, canChoose = false }: { works: readonly Work[]; canChoose?: boolean }) {
  const { m } = useWords();
  const head = [
    m.worklist.object,
    m.worklist.fault,
    m.report.columns.sender,
    m.report.columns.status,
    m.report.since,
    m.labels.assignedTo,
  ];
  return (
    <Table head={canChoose ? [<TickAll />, ...head] : head}>
      {works.map((work) => (
        <CaseRow work={work} canChoose={canChoose} />
      ))}
    </Table>
  );
}

export function TaskTable({ tasks, filter }: { tasks: readonly Task[]; filter: CaseFilter }) {
  const { m, number } = useWords();
  return (
    <Table head={[`#${m.report.cases}`, m.report.cause, m.report.columns.value, m.report.columns.message]}>
      {tasks.map(({ id, cases: count, finding }) => (
        <tr>
          <td class="number">{number(count)}</td>
          <td class="name">
            <a href={casesHref({ ...filter, task: id })} title={m.labels.cases(count)}>
              <Kind finding={finding} />
            </a>
          </td>
          <td>{finding && <FaultyValue finding={finding} />}</td>
          <td class="quiet">{finding ? sentenceOf(finding.message) : m.report.noFinding}</td>
        </tr>
      ))}
    </Table>
  );
}

export interface Bar {
  readonly title: string;
  readonly count: number;
  readonly href: string;
}

export function Bars({ bars }: { bars: readonly Bar[] }) {
  const { number } = useWords();
  const most = Math.max(1, ...bars.map(({ count }) => count));
  return (
    <ul class="bars">
      {bars.map(({ title, count, href }) => (
        <li>
          <a href={href}>{printable(title)}</a>
          <svg aria-hidden="true">
            <rect width={`${(100 * count) / most}%`} height="100%" rx="2" />
          </svg>
          <span class="number">{number(count)}</span>
        </li>
      ))}
    </ul>
  );
}
