/** Small made-up records of every kind of name, wrapper, value and envelope. What they must give is model-labelled. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { verdictOn } from "../support/judge.ts";

const EXAMPLES = readFileSync(new URL("examples.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line))
  .map((example) => ({ ...example, text: example.text ?? JSON.stringify(example.value) }));

test.each(EXAMPLES)(
  "$kind: $text is $want",
  ({ text, fields, envelope, headers, want, ids = 0, warning, suggestion }) => {
    const verdict = verdictOn(text, { fields, envelope }, { headers });

    expect(verdict.valid).toBe(want === "valid");
    expect(verdict.findings.map(({ code }) => code)).not.toContain("undecodable");
    expect(verdict.ids.length).toBeGreaterThanOrEqual(ids);
    if (warning)
      expect(verdict.findings).toContainEqual(
        expect.objectContaining({ code: warning, severity: "warning" }),
      );
    if (suggestion) expect(verdict.findings).toContainEqual(expect.objectContaining({ suggestion }));
  },
);
