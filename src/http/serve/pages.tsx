/** The pages of `makogate serve`: "Check a file", and before it a form that asks for the token. */
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { getSignedCookie, setSignedCookie } from "hono/cookie";
import { languageDetector } from "hono/language";
import type { Token } from "../../config/secrets.ts";
import { MESSAGES, type Message } from "../../messages/messages.ts";
import type { Log } from "../../telemetry/log.ts";
import { noStore, securityHeaders } from "../access/guards.ts";
import { bears, isSameSecret } from "../api/token.ts";
import { assetRoutes } from "../assets.ts";
import { bodyReader } from "../body.ts";
import { checkFilePage, type Frame, type PageEnv } from "../check-file/page.tsx";
import type { Checks } from "../checks.ts";
import { Brand, Html } from "../document.tsx";
import { answerErrors, type Refusal } from "../refusal.ts";
import { isForLoopback } from "./loopback.ts";

const COOKIE = "makogate-check";
/** A long working day. */
const SESSION_S = 12 * 60 * 60;

const frame: Frame = (c, title, content) => {
  const { language } = (c as Context<PageEnv>).var;
  const { layout } = MESSAGES[language];
  return c.html(
    <Html language={language} title={title}>
      <body>
        <header class="top">
          <Brand href={`/check?lang=${language}`} />
        </header>
        <main>{content}</main>
        <footer>
          <a href={`/check?lang=${layout.otherLanguage}`} lang={layout.otherLanguage}>
            {layout.otherLanguageName}
          </a>
        </footer>
      </body>
    </Html>,
  );
};

function refuse(c: Context<PageEnv>, status: Refusal["status"] | 500, why: Message) {
  const { language } = c.var;
  const m = MESSAGES[language];
  const title = status === 401 ? m.layout.signIn : m.layout.failed;
  c.status(status);
  return frame(
    c,
    title,
    <form class="card message" method="post" action={`/check/sign-in?lang=${language}`}>
      <h1>{title}</h1>
      <p>{why(m, language)}</p>
      {status === 401 && (
        <>
          <label class="field">
            <span>{m.checkFile.token}</span>
            <input
              type="password"
              name="token"
              autocomplete="current-password"
              size={32}
              required
              autofocus
            />
          </label>
          <button type="submit" class="primary">
            {m.layout.signIn}
          </button>
        </>
      )}
    </form>,
  );
}

/** The session is a cookie that the token signs, so it holds on every instance, and ends when the token changes. */
function signIn(token: Token): Hono<PageEnv> {
  const readBody = bodyReader(4096, (m) => m.refusals.damagedForm);
  const isSignedIn: MiddlewareHandler<PageEnv> = async (c, next) => {
    const secret = token();
    const until = Number(secret && (await getSignedCookie(c, secret, COOKIE)));
    const isKnown = Date.now() < until || bears(c.req.header("authorization"), token);
    return isKnown ? next() : refuse(c, 401, (m) => m.checkFile.needsToken);
  };
  return new Hono<PageEnv>().use("/check", isSignedIn).post("/check/sign-in", async (c) => {
    const given = new URLSearchParams(`${await readBody(c.env)}`).get("token")?.trim();
    if (!given || !isSameSecret(given, token())) return refuse(c, 401, (m) => m.checkFile.wrongToken);
    // TLS ends before this server, so only the browser can tell the scheme.
    const secure = c.req.header("origin")?.startsWith("https:");
    const attributes = {
      httpOnly: true,
      sameSite: "Lax",
      secure,
      path: "/check",
      maxAge: SESSION_S,
    } as const;
    await setSignedCookie(c, COOKIE, `${Date.now() + SESSION_S * 1000}`, given, attributes);
    return c.redirect(`/check?lang=${c.var.language}`, 303);
  });
}

export function pagesFor(checks: Checks, token: Token | undefined, log: Log): Hono<PageEnv> {
  const pages = new Hono<PageEnv>();
  pages.route("/", assetRoutes("console.css", "icon.svg"));
  pages.use(securityHeaders, noStore, languageDetector({ supportedLanguages: ["en", "de"], caches: false }));
  if (token) pages.route("/", signIn(token));
  else pages.use((c, next) => isForLoopback(c.env) && next());
  pages.on("GET", ["/", "/check/sign-in"], (c) => c.redirect("/check"));
  pages.route("/", checkFilePage(checks, frame));

  pages.notFound((c) => refuse(c, 404, (m) => m.refusals.noSuchPage));
  pages.onError(answerErrors(refuse, log, (m) => m.api.failed));
  return pages;
}
