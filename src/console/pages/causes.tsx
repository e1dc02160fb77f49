/** The largest causes, which head the overview and the worklist. */
import { filterFor } from "../../cases/model/cause.ts";
import { type CaseFilter, NO_TYPE } from "../../cases/model/filter.ts";
import { hasDay } from "../../cases/model/timeline.ts";
import { printable } from "../../messages/printable.ts";
import { repairableText } from "../../report/causes.ts";
import { codeName, typeName } from "../../report/terms.ts";
import { casesHref, filterText, href } from "../address.ts";
import { useOrder } from "./lists.tsx";
import { Card, Table } from "./parts.tsx";
import { ownAddress, useCall, useVisit, useWords } from "./view.ts";

export function Causes({ filter, most }: { filter: CaseFilter; most: number }) {
  const words = useWords();
  const { m, number, time, language } = words;
  const { cases, mayAct, version } = useVisit();
  const causes = cases.causes(filter);
  const back = ownAddress(useCall());
  if (causes.length === 0) return null;
  const order = useOrder();
  return (
    <Card title={m.worklist.causesTitle}>
      <Table
        isStacked
        head={[
          `#${m.report.cases}`,
          m.worklist.fault,
          `${m.period.field}, ${m.labels.topic}`,
          m.report.columns.sender,
          m.report.since,
          m.report.note,
        ]}
      >
        {causes.slice(0, most).map((cause) => {
          const own = { ...filter, ...filterFor(cause) };
          const repair = { action: "repair", seen: version, filter: filterText(own), back };
          return (
            <tr>
              <td class="number" data-label={m.report.cases}>
                {number(cause.cases)}
              </td>
              <td class="name">
                <a href={casesHref(own, order)}>
                  {own.type !== NO_TYPE && `${typeName(own.type ?? "", words)}: `}
                  {codeName(cause.code, words)}
                </a>
              </td>
              <td>
                {printable(cause.path ?? "")}
                <small class="topic">{cause.topic}</small>
              </td>
              <td>{printable(cause.sender ?? "")}</td>
              <td class="date" data-label={m.report.since}>
                {hasDay(cause.firstSeen) && time(cause.firstSeen)}
              </td>
              <td>
                {repairableText(cause, language)}
                {mayAct && cause.repairable > 0 && filter.status === "open" && (
                  <small>
                    <a href={href("/act", repair)}>{m.terms.actions.repair}</a>
                  </small>
                )}
              </td>
            </tr>
          );
        })}
      </Table>
      {causes.length > most && <p class="more">{m.overview.andMore(causes.length - most)}</p>}
    </Card>
  );
}
