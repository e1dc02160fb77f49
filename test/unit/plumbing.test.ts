/** What makogate relies on in the libraries for encodings, time zones and the progress bar. */
import { expect, onTestFinished, test, vi } from "vitest";
import { decodeText } from "../../src/formats/text.ts";
import { Output } from "../../src/report/output.ts";
import { germanDay, isGermanFirstOfMonth, parseInstant } from "../../src/rules/german-time.ts";

test.each([
  [Buffer.from("<\x80 \x84Z\xe4hler\x93>", "latin1"), "€ „Zähler“"],
  [Buffer.from("<€ „Zähler“ \ufffd>"), "€ „Zähler“ \ufffd"],
])("text %# is decoded in its own encoding", (bytes, text) => {
  expect(decodeText(bytes, 1, bytes.length - 1)).toBe(text);
});

test.each([
  ["29.03.2026 01:59", "2026-03-29T00:59:00Z"],
  ["29.03.2026 03:00", "2026-03-29T01:00:00Z"],
  ["25.10.2026 01:59", "2026-10-24T23:59:00Z"],
  ["25.10.2026 03:00", "2026-10-25T02:00:00Z"],
  // Until 1995 summer time ended in September, and before 1980 there was none.
  ["01.10.1995", "1995-09-30T23:00:00Z"],
  ["01.07.1975", "1975-06-30T23:00:00Z"],
  ["31.12.9999", "9999-12-30T23:00:00Z"],
])("%s in Germany is %s", (german, utc) => {
  const instant = Date.parse(utc);
  expect(parseInstant(german)).toBe(instant);
  expect(germanDay(instant)).toBe(german.slice(0, 10).split(".").reverse().join("-"));
  expect(isGermanFirstOfMonth(instant)).toBe(german.startsWith("01."));
});

/** Returns the line that a terminal of 80 columns would show. */
function terminal() {
  let line = "";
  const stderr = {
    isTTY: true,
    columns: 80,
    write: (text) => {
      line = text;
    },
    cursorTo() {},
    clearLine: (direction) => {
      if (!direction) line = "";
    },
  };
  const spy = vi.spyOn(process, "stderr", "get").mockReturnValue(stderr);
  vi.useFakeTimers();
  onTestFinished(() => {
    spy.mockRestore();
    vi.useRealTimers();
  });
  return () => line;
}

test("the bar shows the share and the time left, fits its line, and goes away", () => {
  const line = terminal();
  const output = new Output();
  const label = `$& \x1b[31m${"long/".repeat(30)}`;
  output.progress(label, 0, 4e6);
  expect(line()).not.toContain("left");
  vi.advanceTimersByTime(10_000);
  output.progress(label, 1e6, 4e6);
  expect(line()).toMatch(/^\[#{5} {15}\] 25% {2}30 s left {2}1 MB {2}\$& \ufffd\[31mlong/);
  expect(line().length).toBeLessThan(80);
  output.close();
  expect(line()).toBe("");

  output.progress("-", 2e6, undefined);
  expect(line()).toBe("2 MB  -");
});
