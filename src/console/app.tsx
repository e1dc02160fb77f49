/** The console's routes, in the order in which a request meets them. */
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { setCookie } from "hono/cookie";
import { languageDetector } from "hono/language";
import type { Access } from "../http/access/access.ts";
import { assetRoutes } from "../http/assets.ts";
import { sizeText } from "../http/body.ts";
import { checkFilePage } from "../http/check-file/page.tsx";
import { probeRoutes } from "../http/probes.ts";
import { answerErrors } from "../http/refusal.ts";
import { consoleApi } from "./api.ts";
import { backlogIn } from "./backlog.ts";
import { consoleMetrics } from "./metrics.ts";
import { act } from "./pages/act.tsx";
import { oneCase } from "./pages/case.tsx";
import { eraseForm } from "./pages/erase.tsx";
import { exchange } from "./pages/exchange.tsx";
import { jobs } from "./pages/job.tsx";
import { page } from "./pages/layout.tsx";
import { decisionLog } from "./pages/log.tsx";
import { firstBuild, refuse } from "./pages/message.tsx";
import { overview } from "./pages/overview.tsx";
import { search } from "./pages/search.tsx";
import { senders } from "./pages/senders.tsx";
import { standing } from "./pages/standing.tsx";
import { trials } from "./pages/trial.tsx";
import { worklist } from "./pages/worklist.tsx";
import { submissions } from "./submit.ts";
import { type Env, type Services, StoreView, Visit } from "./visit.ts";

const LANGUAGE_COOKIE = "makogate_language";
const YEAR_S = 365 * 86_400;
const FORM_BYTES = 256 * 1024;

/** They hold no record data, and need no sign-in. */
function openRoutes({ follower }: Services, access: Access): Hono {
  const metrics = consoleMetrics(
    () => follower.store && backlogIn(new StoreView(follower.store, follower.state)),
  );
  return new Hono()
    .use("/metrics", access.internalOnly)
    .route("/", probeRoutes(metrics))
    .route("/", assetRoutes("console.css", "console.js", "work.css", "work.js", "idiomorph.js", "icon.svg"));
}

function limited(maxSize: number) {
  return bodyLimit({
    maxSize,
    onError: (c) => refuse(c, 413, (m) => m.refusals.tooLarge(sizeText(maxSize))),
  });
}

export function appFor(services: Services, access: Access): Hono<Env> {
  const { follower, log } = services;
  const app = new Hono<Env>();
  app.route("/", openRoutes(services, access));
  app.route("/", consoleApi(services, access));
  app.use(
    languageDetector({
      supportedLanguages: ["en", "de"],
      fallbackLanguage: "en",
      lookupCookie: LANGUAGE_COOKIE,
      caches: false,
    }),
  );
  app.route("/", access.routes);
  app.post("/import", limited(follower.setup.config.console.uploadBytes));
  app.post("/:path{(?!import$|check$).*}", limited(FORM_BYTES));

  app.use(async (c, next) => {
    // A page that updates itself keeps its language, whatever another tab has chosen since.
    const ofPage = c.req.header("Page-Language");
    if (ofPage === "en" || ofPage === "de") c.set("language", ofPage);
    else if (c.req.query("lang"))
      setCookie(c, LANGUAGE_COOKIE, c.var.language, { maxAge: YEAR_S, httpOnly: true, sameSite: "Lax" });
    const { user, language } = c.var;
    if (!follower.store) {
      c.header("Refresh", "2");
      return refuse(c, 503, (m) => m.refusals.storeIsReplaced);
    }
    c.set("visit", new Visit(follower.store, services, user, language));
    return next();
  });
  app.get("/pulse", (c) => c.text(c.var.visit.revision));
  app.get("/frame", (c) => page(c, { title: "" }, null));
  app.route(
    "/",
    checkFilePage(services.checks, (c, title, content) => page(c, { title, screen: "check" }, content)),
  );
  app.route("/", submissions);
  app.route("/", trials);
  app.use(firstBuild);
  for (const screen of [
    overview,
    worklist,
    oneCase,
    search,
    senders,
    standing,
    decisionLog,
    exchange,
    eraseForm,
    act,
    jobs,
  ])
    app.route("/", screen);

  app.notFound((c) => refuse(c, 404, (m) => m.refusals.noSuchPage));
  app.onError(answerErrors(refuse, log, (m) => m.refusals.pageFailed));
  return app;
}
