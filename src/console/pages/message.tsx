/** Pages that say one thing. */
import type { Context, MiddlewareHandler } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Message } from "../../messages/messages.ts";
import { printable } from "../../messages/printable.ts";
import type { Call, Env } from "../visit.ts";
import { page } from "./layout.tsx";
import { ProgressBar } from "./status.tsx";
import { WORDS } from "./view.ts";

export function refuse(
  context: Context,
  status: ContentfulStatusCode,
  why: Message,
  signIn?: string,
): Response | Promise<Response> {
  const c = context as Call;
  const { m, language } = WORDS[c.var.language];
  const titles: Partial<Record<number, string>> = {
    200: m.layout.signedOut,
    401: m.layout.notSignedIn,
    403: m.layout.notAllowed,
    404: m.layout.notFound,
  };
  const title = titles[status] ?? m.layout.failed;
  c.status(status);
  return page(
    c,
    { title },
    <section class="card message">
      <h1>{title}</h1>
      <p>{printable(why(m, language))}</p>
      {signIn && (
        <a class="button primary" href={signIn}>
          {m.layout.signIn}
        </a>
      )}
      {c.get("user") && (
        <a class="button" href="/" data-back>
          {m.labels.back}
        </a>
      )}
    </section>,
  );
}

/** Until the facts have been read once, no count would be true, so every screen shows the progress instead. */
export const firstBuild: MiddlewareHandler<Env> = async (c, next) => {
  const { read, state } = c.var.visit;
  if (read) return next();
  const { m } = WORDS[c.var.language];
  const title = m.layout.firstBuildTitle;
  return page(
    c,
    { title },
    <section class="card message" id="first-build" data-live>
      <h1>{title}</h1>
      <p>{m.layout.firstBuildHint}</p>
      {!state.failure && <ProgressBar progress={state.progress} />}
    </section>,
  );
};
