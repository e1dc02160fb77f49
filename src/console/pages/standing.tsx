/** The screen of the waivers and corrections that are in force. */
import { Hono } from "hono";
import { z } from "zod";
import { printable } from "../../report/text.ts";
import { pageNumber, parsed } from "../address.ts";
import { type Applied, endsSoon } from "../store/in-force.ts";
import type { Env } from "../visit.ts";
import { Scope, Subject } from "./decisions.tsx";
import { page } from "./layout.tsx";
import { Empty, Hidden, PAGE_SIZE, Pager, Prose, Table, Tabs, Tag, TickAll } from "./parts.tsx";
import { NoDecisions } from "./status.tsx";
import { ACTIONS } from "./terms.ts";
import { ownAddress, useCall, useVisit, useWords, WORDS } from "./view.ts";

const asked = z.object({ of: z.enum(["waive", "correct"]).default("waive"), page: pageNumber });

function Row({ one }: { one: Applied }) {
  const { t, day, number } = useWords();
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
              aria-label={`${t("Select", "Auswählen:")} ${printable(one.value)}`}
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
      <td class="number">{number(one.objects)}</td>
      <td class="date">
        {day(one.until)} {endsSoon(one) && <Tag tone="waived">{t("ends soon", "endet bald")}</Tag>}
      </td>
      <td>
        <Prose text={one.reason} />
        <small>
          {one.by === undefined
            ? t("from the waiver file", "aus der Duldungsdatei")
            : `${printable(one.by)} · ${day(Date.parse(one.at))}`}
        </small>
      </td>
    </tr>
  );
}

function Standing({ of, page }: z.output<typeof asked>) {
  const { t, say, number, captions } = useWords();
  const { inForce, mayAct } = useVisit();
  const counts = { waive: inForce.count("waive"), correct: inForce.count("correct") };
  const rows = inForce.list(of, PAGE_SIZE, (page - 1) * PAGE_SIZE);
  const title = t("Waivers and corrections", "Duldungen und Korrekturen");
  const tabs = [
    [`${t("Waivers", "Duldungen")} (${number(counts.waive)})`, "/standing", of === "waive"],
    [
      `${t("Corrections", "Korrekturen")} (${number(counts.correct)})`,
      "/standing?of=correct",
      of === "correct",
    ],
  ] as const;
  const head = [
    captions.columns.value,
    t("For", "Für"),
    `#${t("Objects now", "Objekte derzeit")}`,
    captions.columns.until,
    t("Reason", "Grund"),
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
            <strong data-chosen={t("{count} selected", "{count} ausgewählt")} role="status">
              {t("Select rows to", "Zeilen auswählen, dann")}
            </strong>
            <div class="buttons">
              {(["extend", "revoke"] as const).map((action) => (
                <button type="submit" name="action" value={action}>
                  {say(ACTIONS[action])}
                </button>
              ))}
            </div>
          </div>
        )}
        {rows.length > 0 ? (
          <Table head={mayAct ? [<TickAll />, ...head] : head}>
            {rows.map((one) => (
              <Row one={one} />
            ))}
          </Table>
        ) : (
          <Empty>
            <NoDecisions>
              {of === "waive"
                ? t(
                    "No waiver is in force. One is made from a case, or from a whole task.",
                    "Keine Duldung ist in Kraft. Sie entsteht aus einem Fall oder einer ganzen Aufgabe.",
                  )
                : t(
                    "No correction is in force. One is made from a case, or from a whole task.",
                    "Keine Korrektur ist in Kraft. Sie entsteht aus einem Fall oder einer ganzen Aufgabe.",
                  )}
            </NoDecisions>
          </Empty>
        )}
        <Pager path="/standing" query={{ of }} page={page} hasMore={page * PAGE_SIZE < counts[of]} />
      </form>
    </div>
  );
}

export const standing = new Hono<Env>().get("/standing", (c) => {
  const title = WORDS[c.var.language].t("Waivers and corrections", "Duldungen und Korrekturen");
  return page(c, { title, screen: "standing" }, <Standing {...parsed(asked, c.req.query())} />);
});
