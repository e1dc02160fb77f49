import { placeText, type Traced } from "../../cases/model/case.ts";
import { isError } from "../../cases/model/findings.ts";
import { printable } from "../../messages/printable.ts";
import { Change, FaultyValue, Kind, Table, Tag, Value } from "./parts.tsx";
import { useWords } from "./view.ts";

const TONES: Partial<Record<Traced["outcome"], string>> = {
  "dead-lettered": "open",
  forwarded: "ready",
  redriven: "ready",
};

/** The records of one object, the latest first. With `withMentions`, it says where in each the ID stands. */
export function TracedTable({
  records,
  withMentions,
  isNoLongerSo = false,
}: {
  records: readonly Traced[];
  withMentions: boolean;
  /** They do not show that readers have the value, so none is green. */
  isNoLongerSo?: boolean;
}) {
  const { m, time } = useWords();
  const head = [
    m.trace.recordColumn,
    m.trace.outcomeColumn,
    ...(withMentions ? [m.period.field] : []),
    m.trace.faultsColumn,
  ];
  return (
    <Table head={head} isEven isStacked>
      {records.toReversed().map((record) => (
        <tr>
          <td class="date">
            {time(record.timestamp)}
            <small>{placeText(record)}</small>
          </td>
          <td>
            <Tag
              tone={isNoLongerSo && record.outcome !== "dead-lettered" ? undefined : TONES[record.outcome]}
            >
              {m.trace.outcomes[record.outcome]}
            </Tag>
            {record.isLatest && <small>{record.isDeleted ? m.trace.deleted : m.trace.latest}</small>}
          </td>
          {withMentions && (
            <td>
              {record.mentions.map(({ path, value }) => (
                <div>
                  <Value text={value} />
                  <small>
                    {path === "(key)" ? m.report.columns.key : printable(path ?? m.trace.unchecked)}
                  </small>
                </div>
              ))}
            </td>
          )}
          <td>
            {record.findings.filter(isError).map((finding) => (
              <div>
                <FaultyValue finding={finding} /> <Kind finding={finding} />
              </div>
            ))}
            {record.repairs.map((repair) => (
              <div>
                <Change {...repair} />
              </div>
            ))}
          </td>
        </tr>
      ))}
    </Table>
  );
}
