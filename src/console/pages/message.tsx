/** Pages that say one thing. */
import type { Context, MiddlewareHandler } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { Call, Env } from "../visit.ts";
import { page } from "./layout.tsx";
import { ProgressBar } from "./status.tsx";
import { WORDS } from "./view.ts";

export function refuse(
  context: Context,
  status: ContentfulStatusCode,
  why: Sentence,
  signIn?: string,
): Response | Promise<Response> {
  const c = context as Call;
  const { t, say } = WORDS[c.var.language];
  const titles: Partial<Record<number, string>> = {
    200: t("Signed out", "Abgemeldet"),
    401: t("Not signed in", "Nicht angemeldet"),
    403: t("Not allowed", "Nicht erlaubt"),
    404: t("Not found", "Nicht gefunden"),
  };
  const title = titles[status] ?? t("That did not work", "Das hat nicht geklappt");
  c.status(status);
  return page(
    c,
    { title },
    <section class="card message">
      <h1>{title}</h1>
      <p>{say(why)}</p>
      {signIn && (
        <a class="button primary" href={signIn}>
          {t("Sign in", "Anmelden")}
        </a>
      )}
      {c.get("user") && (
        <a class="button" href="/" data-back>
          {t("Back", "Zurück")}
        </a>
      )}
    </section>,
  );
}

/** Until all topics have been read once, no count would be true, so every screen shows the progress instead. */
export const firstBuild: MiddlewareHandler<Env> = async (c, next) => {
  const { read, state } = c.var.visit;
  if (read) return next();
  const { t } = WORDS[c.var.language];
  const title = t("Reading the topics", "Die Topics werden gelesen");
  return page(
    c,
    { title },
    <section class="card message" id="first-build" data-live>
      <h1>{title}</h1>
      <p>
        {t(
          "The console reads the whole history once. Until then it cannot say which cases are open. This page goes on by itself.",
          "Die Konsole liest einmal den ganzen Verlauf. Bis dahin kann sie nicht sagen, welche Fälle offen sind. Diese Seite aktualisiert sich von selbst.",
        )}
      </p>
      {!state.failure && <ProgressBar progress={state.progress} />}
    </section>,
  );
};
