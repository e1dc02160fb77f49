/** The screen of the waivers, corrections and repairs that are in force. */
import { Hono } from "hono";
import { z } from "zod";
import { endsSoon } from "../../cases/model/decided.ts";
import type { Applied } from "../../cases/service.ts";
import { printable } from "../../messages/printable.ts";
import { pageNumber, parsed } from "../address.ts";
import type { Env } from "../visit.ts";
import { Scope, Subject } from "./decisions.tsx";
import { page } from "./layout.tsx";
import {
  ActionButtons,
  Empty,
  Hidden,
  PAGE_SIZE,
  Pager,
  Prose,
  Table,
  Tabs,
  Tag,
  TickAll,
} from "./parts.tsx";
import { NoDecisions } from "./status.tsx";
import { ownAddress, useCall, useVisit, useWords, WORDS } from "./view.ts";

const KINDS = ["waive", "correct", "repair"] as const;
const asked = z.object({ of: z.enum(KINDS).default("waive"), page: pageNumber });

function Row({ one }: { one: Applied }) {
  const { m, day, number } = useWords();
  return (
    <tr>
      {useVisit().mayAct && (
        <td class="tick">
          {one.by !== undefined && (
            <input
              type="checkbox"
              autocomplete="off"
              name="decision"
              value={one.id}
              aria-label={`${m.labels.select} ${printable(one.action === "repair" ? (one.path ?? one.topic) : one.value)}`}
            />
          )}
        </td>
      )}
      <td>
        <Subject one={one} />
      </td>
      <td>
        <Scope one={one} />
      </td>
      <td class="number" data-label={m.inForce.objectsNow}>
        {number(one.objects)}
      </td>
      <td class="date" data-label={m.report.columns.until}>
        {day(one.until)} {endsSoon(one) && <Tag tone="waived">{m.inForce.endsSoon}</Tag>}
      </td>
      <td>
        <Prose text={one.reason} />
        <small>
          {one.by === undefined
            ? m.inForce.fromWaiverFile
            : `${printable(one.by)} · ${day(Date.parse(one.at))}`}
        </small>
      </td>
    </tr>
  );
}

function Standing({ of, page }: z.output<typeof asked>) {
  const { m, number } = useWords();
  const { inForce, mayAct } = useVisit();
  const rows = inForce.list(of, PAGE_SIZE, (page - 1) * PAGE_SIZE);
  const title = m.inForce.title;
  const tabs = KINDS.map((kind) => {
    const label = `${m.inForce.tabs[kind]} (${number(inForce.count(kind))})`;
    return [label, kind === "waive" ? "/standing" : `/standing?of=${kind}`, kind === of] as const;
  });
  const head = [
    m.report.columns.value,
    m.labels.scope,
    `#${m.inForce.objectsNow}`,
    m.report.columns.until,
    m.labels.reason,
  ];
  return (
    <div class="stack" id="standing" data-live>
      <div class="heading beside">
        <h1>{title}</h1>
        <Tabs label={title} tabs={tabs} />
      </div>
      <form class="card" action="/act">
        <Hidden values={{ back: ownAddress(useCall()) }} />
        {mayAct && rows.length > 0 && (
          <div class="toolbar">
            <strong data-chosen={m.labels.selectedCount} role="status">
              {m.inForce.selectRows}
            </strong>
            <ActionButtons actions={["extend", "revoke"]} />
          </div>
        )}
        {rows.length > 0 ? (
          <Table isStacked head={mayAct ? [<TickAll />, ...head] : head}>
            {rows.map((one) => (
              <Row one={one} />
            ))}
          </Table>
        ) : (
          <Empty>
            <NoDecisions>{m.inForce.none[of]}</NoDecisions>
          </Empty>
        )}
        <Pager path="/standing" query={{ of }} page={page} hasMore={page * PAGE_SIZE < inForce.count(of)} />
      </form>
    </div>
  );
}

export const standing = new Hono<Env>().get("/standing", (c) => {
  const title = WORDS[c.var.language].m.inForce.title;
  return page(c, { title, screen: "standing" }, <Standing {...parsed(asked, c.req.query())} />);
});
