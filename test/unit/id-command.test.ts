import { expect, test } from "vitest";
import { identify } from "../../src/index.ts";
import { cli, jsonLines } from "../support/cli.ts";
import { BAD_MALO, MALO, MP } from "../support/records.ts";

test("points at the fault, and exits 1", async () => {
  expect(await cli(["id", BAD_MALO])).toEqual({
    code: 1,
    stderr: "",
    stdout: `41373559242  MaLo-ID (Marktlokation), invalid
          ^  the check digit is 2, but the first ten digits give 1. Any of the eleven may be wrong.
`,
  });
});

test("exits 0 for valid values, warnings included", async () => {
  const { code, stdout } = await cli(["id", MP, "SVE01234567895"]);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /MP-ID \(Marktpartner\), valid\n +issuer: BDEW, sparte: Strom.*valid, with a warning/s,
  );
});

test("reads lines from standard input, and prints what identify returns", async () => {
  const { stdout } = await cli(["id", "--json", "--type", "malo"], {
    input: `\ufeff${MALO}\r\n\r\n${MALO} \r\n${MP}`,
  });
  expect(jsonLines(stdout)).toEqual([MALO, `${MALO} `, MP].map((value) => identify(value, "malo")));
});

test("speaks German", async () => {
  expect((await cli(["id", "--lang", "de", BAD_MALO])).stdout).toContain("Die Prüfziffer ist 2");
});

test.each([[[]], [["--json"]]])("lets no control character through (%j)", async (flags) => {
  const { stdout } = await cli(["id", ...flags, "--type", "malo", "4137\u001b[2J\u009b\u202e"]);
  expect(stdout).toContain("[2J");
  expect(stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}]/u);
});

test.each([
  [["id"]],
  [["id", "--type", "mallo", MALO]],
  [["ide"]],
  [["run"]],
  [["run", "--brokerz", "x"]],
  [["demo", "--records", "many"]],
])("%j cannot run: exit 2 and no stack trace", async (args) => {
  const { code, stdout, stderr } = await cli(args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^makogate: /);
  expect(stderr).not.toContain("    at ");
});
