/** The frame of every page. The script updates each element with `data-live` when the store has changed. */
import type { Child } from "hono/jsx";
import { Brand, Html } from "../../http/document.tsx";
import { printable } from "../../messages/printable.ts";
import type { Call } from "../visit.ts";
import { Freshness, News, Notices, ReadOnly } from "./status.tsx";
import { CallContext, useCall, useVisit, useWords } from "./view.ts";

export type Screen = "overview" | "worklist" | "senders" | "standing" | "log" | "exchange" | "check";

interface Frame {
  /** It goes into the browser's history, so it holds nothing from a record. */
  readonly title: string;
  readonly screen?: Screen;
  readonly children?: Child;
}

function Navigation({ screen }: Pick<Frame, "screen">) {
  const { m } = useWords();
  const c = useCall();
  const { user } = useVisit();
  const screens: [Screen, string, string][] = [
    ["overview", "/", m.labels.overview],
    ["worklist", "/tasks", m.labels.worklist],
    ["senders", "/senders", m.period.senders],
    ["standing", "/standing", m.inForce.screen],
    ["log", "/log", m.labels.log],
    ["exchange", "/exchange", m.labels.exportAndImport],
    ["check", "/check", m.checkFile.title],
  ];
  const searchLabel = m.layout.searchLabel;
  return (
    <>
      <nav aria-label={m.layout.screens}>
        {screens.map(([name, path, title]) => (
          <a href={path} aria-current={name === screen ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <search>
        <form action="/search">
          <input
            type="search"
            name="q"
            id="search"
            value={c.req.path === "/search" ? c.req.query("q") : undefined}
            placeholder={searchLabel}
            aria-label={searchLabel}
            required
          />
        </form>
      </search>
      <Freshness />
      {user.name && <span class="user">{printable(user.name)}</span>}
    </>
  );
}

function Footer() {
  const { m, language } = useWords();
  const c = useCall();
  const other = new URL(c.req.url);
  other.searchParams.set("lang", language === "en" ? "de" : "en");
  return (
    <footer>
      <span>{m.layout.timeZone}</span>
      {c.var.user.role === "viewer" && <span>{m.layout.viewerOnly}</span>}
      <a href={other.search} lang={m.layout.otherLanguage}>
        {m.layout.otherLanguageName}
      </a>
      <form method="post" action="/sign-out">
        <button type="submit" class="link">
          {m.layout.signOut}
        </button>
      </form>
    </footer>
  );
}

const Assets = () => (
  <>
    <link rel="stylesheet" href="/assets/work.css" />
    <script type="module" src="/assets/console.js" />
    <script type="module" src="/assets/work.js" />
  </>
);

function Document({ title, screen, children }: Frame) {
  const { m, language } = useWords();
  // A stranger's request has no visit, and gets the bare frame.
  const visit = useCall().get("visit") as ReturnType<typeof useVisit> | undefined;
  return (
    <Html language={language} title={title} head={<Assets />}>
      <body data-revision={visit?.revision} data-follows={useCall().req.method === "GET" ? "" : undefined}>
        <header class="top">
          <a class="skip" href="#main">
            {m.layout.skipToContent}
          </a>
          <Brand href="/" />
          {visit && <Navigation screen={screen} />}
        </header>
        <main id="main">
          {visit && <News />}
          {visit && <ReadOnly />}
          <div id="content">{children}</div>
          {visit && <Notices />}
        </main>
        {visit && <Footer />}
      </body>
    </Html>
  );
}

/** `content` is rendered within the call's context. */
export function page(c: Call, frame: Omit<Frame, "children">, content: Child): Response | Promise<Response> {
  return c.html(
    <CallContext.Provider value={c}>
      <Document {...frame}>{content}</Document>
    </CallContext.Provider>,
  );
}
