/** What every page of the console and of `serve` has around its own header, content and footer. */
import { raw } from "hono/html";
import type { Child } from "hono/jsx";
import type { Language } from "../identifiers/wording/index.ts";

interface Props {
  readonly language: Language;
  readonly title: string;
  /** Further stylesheets and scripts. */
  readonly head?: Child;
  /** The `body` element. */
  readonly children: Child;
}

export const Html = ({ language, title, head, children }: Props) => (
  <>
    {raw("<!doctype html>")}
    <html lang={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width" />
        <title>{`${title} · makogate`}</title>
        <link rel="icon" href="/assets/icon.svg" />
        <link rel="stylesheet" href="/assets/console.css" />
        {head}
      </head>
      {children}
    </html>
  </>
);

export const Brand = ({ href }: { href: string }) => (
  <a class="brand" href={href}>
    <img src="/assets/icon.svg" alt="" width="22" height="22" />
    makogate
  </a>
);
