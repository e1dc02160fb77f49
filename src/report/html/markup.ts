import { printable } from "../../messages/printable.ts";

export type Column = readonly [title: string, kind?: "number" | "value" | "name"];

export const escaped = (text: string): string =>
  printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function table(columns: readonly Column[], rows: readonly (readonly string[])[], id?: string): string {
  const head = columns.map(
    ([title, kind = ""]) =>
      `<th class="${kind === "number" ? kind : ""}" data-cell="${kind}">${escaped(title)}</th>`,
  );
  const body = rows.map(
    (row) =>
      `<tr>${row.map((cell, at) => `<td class="${columns[at]?.[1] ?? ""}"><span>${escaped(cell)}</span></td>`).join("")}</tr>`,
  );
  return `<div class="wide"><table><thead><tr>${head.join("")}</tr></thead><tbody${id ? ` id="${id}"` : ""}>${body.join("")}</tbody></table></div>`;
}

/** `body` is markup. */
export const section = (title: string, body: string): string =>
  `<section><h2>${escaped(title)}</h2>${body}</section>`;

export const paragraph = (text: string | undefined, kind = ""): string =>
  text ? `<p class="${kind}">${escaped(text)}</p>` : "";
