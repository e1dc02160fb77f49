/** The form of an erasure, and what its job has found. */
import { Hono } from "hono";
import type { ActionRequest, Job } from "../../cases/service.ts";
import { Refusal } from "../../http/refusal.ts";
import { erasureWords, releaseText } from "../../report/erasure.ts";
import { hindrance } from "../submit.ts";
import type { Env } from "../visit.ts";
import { Closing, Tick } from "./forms.tsx";
import { page } from "./layout.tsx";
import { Field, Heading, Notice, sentenceOf, Table, Value } from "./parts.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

export function ErasureResult({ job }: { job: Job<ActionRequest<"erase">> }) {
  const { m, language, number, say } = useWords();
  const { jobs } = useVisit();
  const results = ["decidable", "decided", "changed"] as const;
  const { erasure, reason, result } =
    results.flatMap((one) => [...jobs.items(job, one, 1)])[0]?.outcome ?? {};
  if (!erasure) return reason ? <Notice tone="warning">{sentenceOf(say(reason))}</Notice> : null;
  const { head, warnings, held } = erasureWords(erasure, result !== "decided", language);
  const { kind, text } = job.request.sought;
  const { columns } = m.erasure;
  return (
    <section class="card stack">
      {text && (
        <p>
          {`${m.erasure.kind} ${m.erasure.kinds[kind]}: `} <Value text={text} />
        </p>
      )}
      <p>
        <strong>{head}</strong>
      </p>
      {warnings.map((warning) => (
        <Notice tone="warning">{warning}</Notice>
      ))}
      {held && <p>{held}</p>}
      {erasure.holdings.length > 0 && (
        <>
          <Table head={[columns.topic, columns.records, columns.until]}>
            {erasure.holdings.map((one) => (
              <tr>
                <td class="topic">{one.topic}</td>
                <td>{number(one.records)}</td>
                <td>{releaseText(one, language)}</td>
              </tr>
            ))}
          </Table>
          <p class="quiet">{m.erasure.compactionNeedsWrites}</p>
        </>
      )}
    </section>
  );
}

export const eraseForm = new Hono<Env>().get("/erase", (c) => {
  const { visit, language } = c.var;
  const { m } = WORDS[language];
  const why = hindrance(visit);
  if (why) throw new Refusal(why, 409);
  const { key, topic } = c.req.query();
  return page(
    c,
    { title: m.erasure.title, screen: "log" },
    <div class="stack">
      <Heading title={m.erasure.title} />
      <section class="card">
        <form class="action" method="post" action="/jobs">
          <p class="quiet">{m.erasure.explanation}</p>
          <fieldset>
            <legend>{m.erasure.kind}</legend>
            {(["value", "key"] as const).map((kind) => (
              <Tick type="radio" name="kind" value={kind} checked={(kind === "key") === (key !== undefined)}>
                {m.erasure.kinds[kind]}
              </Tick>
            ))}
          </fieldset>
          <Field label={m.erasure.text}>
            <input
              type="text"
              class="value"
              name="text"
              value={key}
              autocomplete="off"
              spellcheck={false}
              required
            />
          </Field>
          <Field label={m.erasure.input}>
            <select name="topic">
              <option value="">{m.erasure.allInputs}</option>
              {visit.cases.topics.map((name) => (
                <option selected={name === topic}>{name}</option>
              ))}
            </select>
          </Field>
          <Closing action="erase" back="/log" />
        </form>
      </section>
    </div>,
  );
});
